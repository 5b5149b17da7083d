package wrapper_test

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"cilkmem/tests/harness"
)

func TestErasedKeywordsReachTheReport(t *testing.T) {
	files := map[string]string{
		"bare.c": strings.Replace(program, "#include <cilk/cilk.h>", "", 1),
		"parallel.h": `#ifdef CILK
#include <cilk/cilk.h>
#else
#define cilk_spawn
#define cilk_sync
#endif
`,
		"prog.c":  strings.Replace(program, "<cilk/cilk.h>", `"parallel.h"`, 1),
		"other.c": "#include \"prog.c\"\n",
	}
	withEachCompiler(t, files, func(p project) {
		for _, arguments := range []string{
			"prog.c", "-x c - < prog.c", "-Wp,-Dcilk_spawn= bare.c", "-DCILK -D_Cilk_spawn= other.c", "-include cilk/cilk_stub.h bare.c",
		} {
			printed := p.shell("cilkmem-cc -Wall -Wextra -Werror -o prog " + arguments).MustRun(p).Stderr
			warnings := harness.Report(p, filepath.Join(p.dir, "prog")).GetWarnings()
			warnings = slices.DeleteFunc(warnings, func(warning string) bool { return !strings.Contains(warning, "erase") })
			if !strings.Contains(printed, "a macro erases cilk_spawn") || len(warnings) != 1 {
				p.Errorf("%s printed %q, and the report warns %q", arguments, printed, warnings)
			}
		}
		p.buildsPair("cilkmem-cc -DCILK prog.c -o prog")
	})
}

func TestLoopsAreNeverCoarsened(t *testing.T) {
	const source = `#include <cilk/cilk.h>
#include <stdlib.h>
int main(void) {
#ifdef GRAIN
#pragma cilk grainsize 500
#endif
  cilk_for (int i = 0; i < 1000; i++) { void *volatile block = malloc(1 << 20); free(block); }
}
`
	withEachCompiler(t, map[string]string{"prog.c": source}, func(p project) {
		for _, flags := range []string{"-O0", "-O3", "-O3 -DGRAIN"} {
			p.quietly("cilkmem-cc -fopencilk prog.c -o prog " + flags)
			if got := harness.Report(p, filepath.Join(p.dir, "prog"), "CILKMEM_P=64").GetHighWaterBytes()[63]; got != 64<<20 {
				p.Errorf("%s: H(64) = %d, want 64 MiB", flags, got)
			}
		}
	})
}

func TestAScopeSyncsWithOrWithoutBraces(t *testing.T) {
	const source = `#include <cilk/cilk.h>
#include <stdlib.h>
static void burst(size_t bytes) { void *volatile block = malloc(bytes); free(block); }
int main(void) {
  cilk_scope OPEN for (int i = 0; i < 2; i++) cilk_spawn burst(1000); CLOSE
  burst(1500);
}
`
	p := newProject(t, "gcc", "g++", map[string]string{"prog.c": source})
	for _, flags := range []string{"-DOPEN={ -DCLOSE=}", "-DOPEN= -DCLOSE="} {
		p.quietly("cilkmem-cc prog.c -o prog " + flags)
		got := harness.Report(t, filepath.Join(p.dir, "prog"), "CILKMEM_P=3").GetHighWaterBytes()
		if want := []int64{1500, 2000, 2000}; !slices.Equal(got, want) {
			t.Errorf("%s: got %d, want %d", flags, got, want)
		}
	}
}

func TestAnEmptyProgram(t *testing.T) {
	p := newProject(t, "gcc", "g++", map[string]string{"prog.c": "int main(void) { return 0; }\n"})
	p.quietly("cilkmem-cc -fcilktool=cilkmem -c prog.c; cilkmem-cc prog.o -o prog")
	if got := harness.Report(t, filepath.Join(p.dir, "prog"), "CILKMEM_P=2").GetHighWaterBytes(); !slices.Equal(got, []int64{0, 0}) {
		t.Errorf("got %d, want zeros", got)
	}
}
