package runtime_test

import (
	"fmt"
	"path/filepath"
	"strconv"
	"testing"

	"cilkmem/tests/harness"
)

func example(name string) string { return filepath.Join(harness.Root(), "examples", name) }

func TestMemoryExplosionExample(t *testing.T) {
	t.Parallel()
	const block = 1 << 20
	explosion := harness.Compile(t, example("memory_explosion.c"), "-O2")
	report := harness.Report(t, explosion, "CILKMEM_P=2")
	wantPeak(t, report, block)
	wantCurve(t, report, []int64{100 * block, 100 * block})
}

// The figures that docs/tutorial.md quotes.
func TestBlurExample(t *testing.T) {
	t.Parallel()
	const images, histogram = 2 * 2048 * 2048, 256 * 8
	for flag, scratch := range map[string]int64{"-UFIXED": 4 * 2048 * 2048, "-DFIXED": 4 * 2048 * 10} {
		report := harness.Report(t, harness.Compile(t, example("blur.c"), "-O2", flag), "CILKMEM_P=8")
		wantPeak(t, report, images+scratch+histogram)
		wantRise(t, report, scratch+histogram)
	}
}

// With -v, this logs the figures of docs/model.md.
func TestRealThreadsStayWithinTheBound(t *testing.T) {
	t.Parallel()
	each(t, []string{"strassen.c", "blur.c"}, func(t *testing.T, name string) {
		report := harness.Report(t, harness.Compile(t, example(name), "-O2"), "CILKMEM_P=16")
		threaded := filepath.Join(t.TempDir(), "threaded")
		harness.Command{Args: []string{
			"gcc", "-O2", "-fopenmp", "-I", source("openmp"), example(name), source("openmp/meter.c"),
			"-Wl,--wrap=main,--wrap=malloc,--wrap=calloc,--wrap=free", "-o", threaded,
		}}.MustRun(t)

		var peak int64
		for _, threads := range []int{2, 4, 16} {
			result := harness.Command{
				Args: []string{threaded},
				Env:  []string{fmt.Sprint("OMP_NUM_THREADS=", threads), "OMP_WAIT_POLICY=passive"},
			}.MustRun(t)
			peak, _ = strconv.ParseInt(result.Stderr, 10, 64)
			bound := report.GetHighWaterBytes()[threads-1]
			t.Logf("%d threads: %d bytes, %.0f%% of H(p)", threads, peak, 100*float64(peak)/float64(bound))
			if peak > bound {
				t.Errorf("%d threads held %d bytes, above H(p) = %d", threads, peak, bound)
			}
		}
		if peak <= report.GetSerialPeakBytes() {
			t.Errorf("the threads never overlapped: %d bytes", peak)
		}
	})
}
