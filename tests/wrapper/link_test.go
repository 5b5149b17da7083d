package wrapper_test

import (
	"path/filepath"
	"strings"
	"testing"

	"cilkmem/tests/harness"
)

func TestJemallocInTheLink(t *testing.T) {
	p := newProject(t, "gcc", "g++", map[string]string{"prog.c": program})
	if !strings.HasPrefix(p.quietly("gcc -print-file-name=libjemalloc_pic.a"), "/") {
		t.Skip("skipped: jemalloc is not installed")
	}
	p.quietly("cilkmem-cc -c prog.c")
	p.buildsPair("cilkmem-cc -Wl,--no-as-needed -ljemalloc prog.o -o prog")
	p.buildsPair("cilkmem-cc prog.o -l:libjemalloc_pic.a -lm -o prog")

	// Once its malloc is part of the program, nothing can come before it.
	for _, flags := range []string{"-Wl,-u,mallctl -l:libjemalloc_pic.a", "-Wl,--whole-archive -l:libjemalloc_pic.a -Wl,--no-whole-archive"} {
		p.quietly("cilkmem-c++ prog.o " + flags + " -lm -o prog")
		report, result := harness.Command{
			Args: []string{filepath.Join(p.dir, "prog")}, Env: []string{"CILKMEM_M=1G", "CILKMEM_EXIT_CODE=9"},
		}.Analyze(t)
		if !report.GetAllocatorUnseen() || result.Status != 9 {
			t.Errorf("%s: the hidden allocator passed a budget, with status %d:\n%s", flags, result.Status, result.Stderr)
		}
	}
}

func TestMusl(t *testing.T) {
	harness.Need(t, "musl-gcc")
	newProject(t, "musl-gcc", "g++", map[string]string{"prog.c": program}).fails("cilkmem-cc prog.c", "glibc only")
}

func TestOtherLinkers(t *testing.T) {
	for _, linker := range []string{"gold", "lld"} {
		t.Run(linker, func(t *testing.T) {
			harness.Need(t, "ld."+linker)
			newProject(t, "gcc", "g++", map[string]string{"prog.c": program}).
				buildsPair("cilkmem-cc -fuse-ld=" + linker + " -Wl,--gc-sections,--as-needed prog.c -o prog")
		})
	}
}

func TestNewThrowsWhenItIsAllThatAProgramTakesFromTheLibrary(t *testing.T) {
	const source = `#include <stdlib.h>
int main(int count, char **) { char *volatile block = new char[(size_t)count << 60]; delete[] block; }
`
	p := newProject(t, "gcc", "g++", map[string]string{"prog.cc": source})
	p.quietly("cilkmem-c++ -fno-exceptions -c prog.cc")
	for _, link := range []string{
		"cilkmem-c++ -Wl,--as-needed prog.o", "cilkmem-c++ -static-libstdc++ prog.o", "cilkmem-cc -Wl,--as-needed prog.o -lstdc++",
		"cilkmem-c++ -fno-exceptions -flto -c prog.cc; cilkmem-c++ -Wl,--as-needed prog.o",
	} {
		p.fails(link+"; ./a.out || exit 1", "std::bad_alloc")
	}
}

func TestCObjectsGainNoLibraryFromTheCXXDriver(t *testing.T) {
	p := newProject(t, "gcc", "g++", map[string]string{"prog.c": program})
	p.quietly("cilkmem-cc -c prog.c; cilkmem-c++ -Wl,--as-needed prog.o -o prog")
	if peak := harness.Report(t, filepath.Join(p.dir, "prog")).GetSerialPeakBytes(); peak != 3000 {
		t.Errorf("the serial peak is %d, want 3000", peak)
	}
}

func TestCilkCodeFromAnotherCompilerIsRefused(t *testing.T) {
	p := newProject(t, "gcc", "g++", map[string]string{
		"main.c":   caller,
		"theirs.c": "void __cilkrts_sync(void);\nvoid pair(void) { __cilkrts_sync(); }\n",
		"hooked.c": "void __csi_detach(void);\nvoid pair(void) { __csi_detach(); }\n",
		"plain.c":  "void pair(void) {}\n",
	})
	p.quietly(`gcc -fPIC -c *.c; cp theirs.o a-name-of-many-letters.o; mkdir lib; gcc -shared -s theirs.o -o lib/libshared.so
		ar rc lib/libstatic.a main.o a-name-of-many-letters.o; ar rcT lib/libthin.a main.o theirs.o`)
	for arguments, cause := range map[string]string{
		"theirs.o":            "theirs.o holds Cilk code",
		"-r theirs.o":         "theirs.o holds Cilk code",
		"-Llib -lshared":      "lib/libshared.so holds Cilk code",
		"-lstatic -L lib":     "lib/libstatic.a(a-name-of-many-letters.o) holds Cilk code",
		"-Wl,lib/libstatic.a": "lib/libstatic.a(a-name-of-many-letters.o) holds Cilk code",
		"-Llib -l:libthin.a":  "lib/libthin.a(../theirs.o) holds Cilk code",
		"hooked.o":            "hooked.o needs a compiler with CSI",
	} {
		if printed := p.fails("cilkmem-cc main.o "+arguments, cause); strings.Count(printed, "\n") != 1 {
			t.Errorf("%s printed more than a line:\n%s", arguments, printed)
		}
	}
	p.fails("head -c 100 lib/libstatic.a > cut.a; cilkmem-cc main.o cut.a", "cut.a")
	p.quietly("cilkmem-cc main.o plain.o")
}

func TestALibraryInAPlainProgramIsNotTrusted(t *testing.T) {
	p := newProject(t, "gcc", "g++", map[string]string{"pair.c": pair, "main.c": caller})
	p.quietly("cilkmem-cc -shared -fPIC pair.c -o libpair.so; gcc main.c $PWD/libpair.so -o prog")
	if report := harness.Report(t, filepath.Join(p.dir, "prog")); !report.GetAllocatorUnseen() {
		t.Errorf("malloc is the C library's, yet the report is %v", report)
	}
}
