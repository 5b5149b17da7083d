package runtime_test

import "testing"

func TestPublicHeader(t *testing.T) {
	t.Parallel()
	library := build(t, "library.c", "-Wall", "-Wextra", "-Werror")

	each(t, []string{"tree", "loop"}, func(t *testing.T, scenario string) {
		report := library.report(t, scenario)
		wantCurve(t, report, eightTasks)
		wantWarnings(t, report)
	})
	t.Run("unknown_block", func(t *testing.T) {
		wantWarnings(t, library.report(t, "unknown_block"), "do not pair up")
	})
	for scenario, cause := range map[string]string{"absurd_size": "256 TiB", "unmatched_end": "had not begun"} {
		t.Run(scenario, func(t *testing.T) {
			wantNoFigures(t, command(t, library.analyzed, scenario), cause)
		})
	}
}
