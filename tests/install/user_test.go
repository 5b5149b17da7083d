// Package install_test uses cilkmem in each way that it can be installed, from outside the checkout.
package install_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"cilkmem/tests/harness"
)

// A user has a copy of testdata/project, in a folder with a space in its name.
type user struct {
	t    *testing.T
	home string
	env  []string
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newUser(t *testing.T) *user {
	t.Helper()
	t.Parallel()
	u := &user{t: t, home: filepath.Join(t.TempDir(), "my work")}
	must(t, os.CopyFS(u.home, os.DirFS("testdata/project")))
	return u
}

// newUserWithoutGo has every command of this PATH but Go's and cilkmem's.
func newUserWithoutGo(t *testing.T) *user {
	t.Helper()
	u, commands := newUser(t), t.TempDir()
	seen := map[string]bool{"go": true, "gofmt": true, "cilkmem": true, "cilkmem-cc": true, "cilkmem-c++": true}
	for _, folder := range filepath.SplitList(os.Getenv("PATH")) {
		entries, _ := os.ReadDir(folder)
		for _, entry := range entries {
			if name := entry.Name(); !seen[name] {
				seen[name] = true
				must(t, os.Symlink(filepath.Join(folder, name), filepath.Join(commands, name)))
			}
		}
	}
	u.env = []string{"PATH=" + commands}
	return u
}

func (u *user) path(name string) string { return filepath.Join(u.home, name) }

func (u *user) run(args ...string) string {
	u.t.Helper()
	return harness.Command{Args: args, Dir: u.home, Env: u.env}.MustRun(u.t).Stdout
}

// moveTree gives the user a copy of the installed tree, and returns its prefix.
func (u *user) moveTree() string {
	u.t.Helper()
	prefix := u.path("cilkmem tools")
	u.run("cp", "-a", harness.Prefix(u.t), prefix)
	return prefix
}

// wantCurve runs a program of the project, each of which has three parallel blocks of 1000 bytes.
// The analyzer must come from under prefix, because the tree that it was copied from still exists.
func (u *user) wantCurve(prefix string, command ...string) {
	u.t.Helper()
	env := append([]string{"CILKMEM_P=4", "LD_DEBUG=libs"}, u.env...)
	report, result := harness.Command{Args: command, Dir: u.home, Env: env}.Analyze(u.t)
	if result.Status != 0 || report == nil {
		u.t.Fatalf("%q: status %d, report written: %t\n%s", command, result.Status, report != nil, result.Stderr)
	}
	// libstdc++ keeps a block of its own from start-up.
	var held int64
	if strings.Contains(result.Stderr, "libstdc++") {
		held = report.GetSerialPeakBytes() - 1000
	}
	if want := []int64{held + 1000, held + 2000, held + 3000, held + 3000}; !slices.Equal(report.HighWaterBytes, want) {
		u.t.Errorf("%q: H is %v, want %v", command, report.HighWaterBytes, want)
	}
	for line := range strings.Lines(result.Stderr) {
		_, library, _ := strings.Cut(strings.TrimSpace(line), "calling init: ")
		if strings.HasSuffix(library, "/analyzer.so") && strings.HasPrefix(library, prefix) {
			return
		}
	}
	u.t.Errorf("%q did not load the analyzer from %s:\n%s", command, prefix, result.Stderr)
}

// useCommands compiles, runs and analyzes with the tree under prefix.
func (u *user) useCommands(prefix string) {
	u.t.Helper()
	cilkmem := filepath.Join(prefix, "bin", "cilkmem")
	u.run(cilkmem+"-cc", "-fopencilk", "-fcilktool=cilkmem", "-O2", "-g", "keywords.c", "-o", "keywords")
	u.wantCurve(prefix, "./keywords")
	u.wantCurve(prefix, cilkmem, "run", "--verbose", "--trace", "run.trace", "--", "./keywords")
	if got := u.run(cilkmem, "analyze", "run.trace", "--print", "high-water"); got != "3000\n" {
		u.t.Errorf("the trace gives %q, want 3000", got)
	}
	u.run(cilkmem+"-cc", "-c", "mixed.c")
	u.run(cilkmem+"-c++", "spawner.cpp", "mixed.o", "-o", "mixed")
	u.wantCurve(prefix, "./mixed")
}

// useCMake builds the project with one option, which says where cilkmem is.
func (u *user) useCMake(prefix, option string) {
	u.t.Helper()
	u.run("cmake", "-S", ".", "-B", "build", option)
	u.run("cmake", "--build", "build", "--parallel", "2")
	for _, program := range []string{"keywords", "mixed", "events"} {
		u.wantCurve(prefix, filepath.Join("build", program))
	}
}
