package wrapper_test

import (
	"log"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"cilkmem/tests/harness"
)

// pair spawns one burst beside another, so that H(2) is 1000 above H(1).
const pair = `#include <cilk/cilk.h>
#include <stdlib.h>
static void burst(size_t bytes) { void *volatile block = malloc(bytes); free(block); }
void pair(void) {
  cilk_spawn burst(1000);
  burst(3000);
  cilk_sync;
}
`

const (
	caller  = "void pair(void);\nint main(void) { pair(); return 0; }\n"
	program = pair + "int main(void) { pair(); return 0; }\n"
)

// cacheFolder is shared, so that each compiler is probed once.
var cacheFolder string

func TestMain(m *testing.M) {
	var err error
	if cacheFolder, err = os.MkdirTemp("", "cache"); err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(cacheFolder)
	m.Run()
}

// A project is a folder of files, and a shell in which cilkmem's commands are on PATH and $REAL_CC
// is the compiler behind the wrapper.
type project struct {
	*testing.T
	dir, temporary string
	env            []string
}

func newProject(t *testing.T, cc, cxx string, files map[string]string) project {
	harness.Need(t, cc)
	p := project{T: t, dir: t.TempDir(), temporary: t.TempDir()}
	p.env = []string{
		"PATH=" + filepath.Join(harness.Prefix(t), "bin") + ":" + os.Getenv("PATH"),
		"CILKMEM_CC=" + cc, "CILKMEM_CXX=" + cxx, "REAL_CC=" + cc,
		"TMPDIR=" + p.temporary, "XDG_CACHE_HOME=" + cacheFolder, "LC_ALL=C",
	}
	for name, text := range files {
		path := filepath.Join(p.dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(text), 0o755); err != nil {
			t.Fatal(err)
		}
	}
	t.Cleanup(func() {
		if left, _ := filepath.Glob(filepath.Join(p.temporary, "cilkmem-*")); len(left) > 0 {
			t.Errorf("temporary files were left: %q", left)
		}
	})
	return p
}

// withEachCompiler runs a test on a fresh copy of the files, over gcc and over clang.
func withEachCompiler(t *testing.T, files map[string]string, test func(p project)) {
	for cc, cxx := range map[string]string{"gcc": "g++", "clang": "clang++"} {
		t.Run(cc, func(t *testing.T) {
			t.Parallel()
			test(newProject(t, cc, cxx, files))
		})
	}
}

func (p project) shell(script string) harness.Command {
	return harness.Command{Args: []string{"bash", "-ec", script}, Dir: p.dir, Env: p.env}
}

// quietly runs a script that must succeed without a word on stderr, and returns its output.
func (p project) quietly(script string) string {
	p.Helper()
	result := p.shell(script).MustRun(p)
	if result.Stderr != "" {
		p.Errorf("%s\nprinted:\n%s", script, result.Stderr)
	}
	return result.Stdout
}

// fails runs a script that must fail and mention each of the parts.
func (p project) fails(script string, parts ...string) (stderr string) {
	p.Helper()
	result := p.shell(script).Run(p)
	if result.Status <= 0 || slices.ContainsFunc(parts, func(part string) bool { return !strings.Contains(result.Stderr, part) }) {
		p.Errorf("%s\nshould fail with %q; status %d:\n%s", script, parts, result.Status, result.Stderr)
	}
	return result.Stderr
}

// buildsPair runs a script that must build ./prog, a program that calls pair once.
func (p project) buildsPair(script string) {
	p.Helper()
	p.quietly("rm -f prog; " + script)
	curve := harness.Report(p, filepath.Join(p.dir, "prog"), "CILKMEM_P=2").GetHighWaterBytes()
	if len(curve) != 2 || curve[1]-curve[0] != 1000 {
		p.Errorf("%s\ngave the curve %d, which should rise by 1000", script, curve)
	}
}
