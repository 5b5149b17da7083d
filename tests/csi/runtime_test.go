package csi_test

import (
	"slices"
	"testing"

	"cilkmem/tests/harness"
)

func TestOneWorkerAndNoneOfTheRuntimesBytes(t *testing.T) {
	for library, macro := range map[string]string{"libopencilk.so.1": "-DEAGER", "libcilkrts.so.5": "-DLAZY"} {
		runtime := []string{gcc(t, library, "-shared", "-fPIC", macro, "testdata/runtime.c")}
		shim, source := linkFlags(t, syncReg), []string{"testdata/unit.c"}
		for _, words := range [][]string{
			slices.Concat(source, shim, runtime, []string{macro}), slices.Concat(source, runtime, shim),
		} {
			report := harness.Report(t, gcc(t, "unit", words...), "CILK_NWORKERS=8")
			if report.GetSerialPeakBytes() != 100 || warns(report, "without instrumentation") {
				t.Errorf("%q: the peak is %d, want 100; warnings: %q", words, report.GetSerialPeakBytes(), report.GetWarnings())
			}
		}
	}
}

func TestALibraryWithoutHooksIsNamed(t *testing.T) {
	runtime := gcc(t, "libcilkrts.so.5", "-shared", "-fPIC", "testdata/runtime.c")
	plugin := gcc(t, "plugin.so", "-shared", "-fPIC", "testdata/unhooked.c")
	program := gcc(t, "unit", append([]string{"testdata/unit.c", runtime}, linkFlags(t, syncReg)...)...)
	report, result := harness.Command{Args: []string{program, plugin}}.Analyze(t)
	if result.Status != 0 || !warns(report, "plugin.so holds Cilk code without instrumentation") {
		t.Errorf("status %d:\n%s", result.Status, result.Stderr)
	}
}
