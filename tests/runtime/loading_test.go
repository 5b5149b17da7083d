package runtime_test

import (
	"os"
	"path/filepath"
	"testing"

	"cilkmem/tests/harness"
)

func TestConstructorsAndDestructors(t *testing.T) {
	t.Parallel()
	// Linked without the runtime, the library starts before it.
	object := compile(t, "early.c", "-c", "-fPIC")
	withLibrary := func(flags ...string) string {
		library := filepath.Join(t.TempDir(), "libearly.so")
		harness.Command{Args: append([]string{"gcc", "-shared", object, "-o", library}, flags...)}.MustRun(t)
		return compile(t, "loading.c", "-Wl,--no-as-needed", library)
	}

	loading := withLibrary()
	for _, verbose := range []string{"0", "1"} {
		report, _ := command(t, loading, "allocates_late", "CILKMEM_VERBOSE="+verbose).Analyze(t)
		wantPeak(t, report, 100_000+300_000+4_000_000+20_000_000)
		wantWarnings(t, report)
	}

	wantNoFigures(t, command(t, withLibrary("-Wl,-z,initfirst"), "eight_tasks"), "before the C library had started")
}

func TestPlugins(t *testing.T) {
	t.Parallel()
	loading := build(t, "loading.c", "-Wl,-rpath,$ORIGIN")
	plugin := compilePlain(t, "plugin.c", "-shared", "-fPIC")
	for _, path := range []string{loading.plain, loading.analyzed} {
		if err := os.Link(plugin, filepath.Join(filepath.Dir(path), "libplugin.so")); err != nil {
			t.Fatal(err)
		}
	}

	t.Run("found through $ORIGIN", func(t *testing.T) {
		report := loading.report(t, "loads_plugin and_frees_ours")
		wantRise(t, report, 1_000_000)
		wantWarnings(t, report)
	})
	t.Run("deep-bound", func(t *testing.T) {
		wantWarnings(t, loading.report(t, "loads_deep_bound_plugin"), "RTLD_DEEPBIND")
		wantWarnings(t, loading.report(t, "loads_deep_bound_plugin and_frees_ours", "CILKMEM_SIZE=usable"), "RTLD_DEEPBIND")
	})
	t.Run("dlerror is clear", func(t *testing.T) { wantPeak(t, loading.report(t, "sees_no_loader_error"), 0) })
}
