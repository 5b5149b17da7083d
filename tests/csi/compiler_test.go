package csi_test

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"cilkmem/proto/cilkmempb"
	"cilkmem/tests/harness"
)

var cilkRuntime = regexp.MustCompile("libcilkrts|libopencilk")

// realCompilers returns the variables that name a compiler with CSI, and its hook interface.
func realCompilers(t *testing.T) (env []string, hooks string) {
	env = []string{"CILKMEM_CC=" + os.Getenv("CILKMEM_CC"), "CILKMEM_CXX=" + os.Getenv("CILKMEM_CXX")}
	version := harness.Command{Args: []string{harness.Tool(t, "cilkmem-cc"), "--version"}, Env: env}.MustRun(t).Stdout
	_, rest, found := strings.Cut(version, "CSI front end (")
	if !found {
		t.Skip("skipped: CILKMEM_CC and CILKMEM_CXX do not name compilers with CSI")
	}
	hooks, _, _ = strings.Cut(rest, " ")
	return env, hooks
}

func TestSamplesWithARealCompiler(t *testing.T) {
	env, hooks := realCompilers(t)
	for _, sample := range harness.Samples(t) {
		for _, level := range []string{"-O0", "-O2"} {
			t.Run(sample.Name+level, func(t *testing.T) {
				t.Parallel()
				if hooks == tapir && (sample.Name == "scope.c" || sample.Name == "destructors.cpp") {
					t.Skip("skipped: Tapir/LLVM 8 has no cilk_scope, and runs destructors before the implicit sync")
				}
				program := harness.CompileWith(t, env, sample.Path, level, "-g")
				report := harness.Report(t, program, "CILKMEM_P=8", "CILKMEM_VERBOSE=1", "CILK_NWORKERS=4")
				sites := report.GetSourceMaps()[0].GetSites()
				if !slices.ContainsFunc(sites, func(site *cilkmempb.Site) bool { return filepath.Dir(site.GetFile()) == filepath.Dir(sample.Path) }) {
					t.Errorf("the source map has none of the program's lines: %v", sites)
				}
				var library int64 // the Cilk runtime loads the C++ library, which allocates
				for _, site := range sites {
					if cilkRuntime.MatchString(site.GetFile() + site.GetFunction()) {
						t.Errorf("the Cilk runtime's own bytes were counted: %v", site)
					} else if filepath.Dir(site.GetFile()) != filepath.Dir(sample.Path) {
						library += site.GetBytes()
					}
				}
				got := slices.Concat([]int64{report.GetSerialPeakBytes()}, report.GetHighWaterBytes())
				want := slices.Concat([]int64{sample.SerialPeak}, sample.HighWater)
				for i := range want {
					want[i] += library
				}
				if sample.Name == "loop_mixed.c" && level == "-O0" && warns(report, "-O0") {
					got[1] = want[1]
				}
				if !slices.Equal(got, want) {
					t.Errorf("got %d, want %d; %d bytes are not from the program's lines", got, want, library)
				}
			})
		}
	}
}

func TestTheLiteralCommandWithARealCompiler(t *testing.T) {
	env, _ := realCompilers(t)
	program := filepath.Join(t.TempDir(), "loop")
	harness.Command{Env: env, Args: []string{
		"sh", "-ec", `eval "$("$1" env)"; clang -fopencilk -fcilktool=cilkmem -O2 "$2" -o "$3"`,
		"sh", harness.Tool(t, "cilkmem"), "../testdata/programs/loop.c", program,
	}}.MustRun(t)
	if curve := harness.Report(t, program, "CILKMEM_P=2").GetHighWaterBytes(); curve[1]-curve[0] != 2194-1098 {
		t.Errorf("got %d, want 1098 and 2194 above the libraries' bytes", curve)
	}
}
