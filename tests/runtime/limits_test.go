package runtime_test

import (
	"strings"
	"testing"

	"cilkmem/tests/harness"
)

// limited runs a scenario after the shell's ulimit with each of the given options.
func limited(t *testing.T, limits []string, path, scenario string, env ...string) harness.Command {
	run := command(t, path, scenario, env...)
	script := "ulimit " + strings.Join(limits, " && ulimit ") + ` && exec "$@"`
	run.Args = append([]string{"sh", "-c", script, "sh"}, run.Args...)
	return run
}

func TestLimits(t *testing.T) {
	t.Parallel()
	limits := compile(t, "limits.c")
	capped := []string{"-s 1000000", "-d 2000000", "-t 60"}

	t.Run("100,000 nested spawns", func(t *testing.T) {
		for _, verbose := range []string{"0", "1"} {
			report, _ := limited(t, capped, limits, "nests 100000", "CILKMEM_VERBOSE="+verbose).Analyze(t)
			wantCurve(t, report, []int64{10, 20, 30, 40, 50, 60, 70, 80})
		}
	})

	t.Run("the largest P", func(t *testing.T) {
		report, _ := limited(t, capped, limits, "flood", "CILKMEM_P=1048576").Analyze(t)
		if curve := report.GetHighWaterBytes(); len(curve) != 1<<20 || curve[499_999] != 5_000_000 || curve[1<<20-1] != 7_000_000 {
			t.Errorf("the curve of %d entries is wrong", len(curve))
		}
	})

	for scenario, cause := range map[string]string{
		"nests 2200000": "deep", "declares_too_much": "bytes", "declares_far_too_much": "bytes",
	} {
		t.Run(scenario, func(t *testing.T) {
			wantNoFigures(t, limited(t, capped, limits, scenario), cause)
		})
	}

	for limit, fits := range map[string]bool{
		"-v 262144": false, "-v 1048576": false, "-v 1536000": true, "-v 4194304": true,
		"-d 20000": false, "-d 200000": true, "-n 16": true, "-s 256": true,
	} {
		t.Run("ulimit "+limit, func(t *testing.T) {
			report, result := limited(t, []string{limit}, limits, "says_hello").Analyze(t)
			if fits {
				wantCurve(t, report, eightTasks)
			} else if result.Status != 2 || result.Stdout != "" || strings.Count(result.Stderr, "\n") != 1 ||
				!strings.Contains(result.Stderr, "ulimit "+limit[:2]) {
				t.Errorf("want a refusal in one line: %+v", result)
			}
		})
	}

	t.Run("off needs no address space", func(t *testing.T) {
		result := limited(t, []string{"-v 262144"}, limits, "says_hello", "CILKMEM_MODE=off").MustRun(t)
		if result.Stdout != "hello there\n" || result.Stderr != "" {
			t.Errorf("%+v", result)
		}
	})

	t.Run("Go's own variables do not reach the analyzer", func(t *testing.T) {
		report, result := command(t, limits, "says_hello", "GOMEMLIMIT=nonsense", "GODEBUG=inittrace=1").Analyze(t)
		wantCurve(t, report, eightTasks)
		if strings.Contains(result.Stderr, "init ") || result.Stdout != "hello inittrace=1\n" {
			t.Errorf("%+v", result)
		}
	})
}
