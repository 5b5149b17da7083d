package runtime_test

import "testing"

func TestSignals(t *testing.T) {
	t.Parallel()
	signals := build(t, "signals.c", "-w")
	each(t, []string{
		"fast_timer", "profiling_timer", "timer_on_own_stack", "reads_signalfd", "waits_for_signals",
		"sleeps_undisturbed", "sleeps_through_ignored_signal", "ignores_broken_pipe", "shows_its_actions",
		"handles_own_crash",
	}, func(t *testing.T, scenario string) {
		wantCurve(t, signals.report(t, scenario), eightTasks)
	})
}
