package csi_test

import (
	"slices"
	"strings"
	"testing"
)

// Each case is the body of a spawning function. Its figures are H(1) to H(3), worked out by hand.
var unusualSequences = []struct {
	name    string
	write   func(s *script)
	want    []int64
	warning string
}{
	{"an inner sync leaves the outer region open", func(s *script) {
		s.spawnBurst(1, 100)
		s.spawnBurst(0, 20)
		s.sync(0)
		s.burst(50)
		s.sync(1)
	}, []int64{100, 150, 150}, ""},
	{"a function that never spawns syncs nothing of its caller", func(s *script) {
		s.spawnBurst(0, 100)
		s.call("func_entry", 1, 0, 0)
		s.depth++
		s.sync(0)
		s.depth--
		s.call("func_exit", 1, 0, 0)
		s.burst(50)
		s.sync(0)
	}, []int64{100, 150, 150}, ""},
	{"placeholders are ignored", func(s *script) {
		s.spawnBurst(0, 100)
		for _, hook := range []string{"task_exit", "detach_continue", "before_sync", "after_sync", "func_exit"} {
			s.call(hook, -1, 0, 0)
		}
		s.burst(50)
		s.sync(0)
	}, []int64{100, 150, 150}, ""},
	{"an exception leaves the function without a sync", func(s *script) {
		s.enter()
		s.spawnBurst(0, 100)
		s.spawnBurst(1, 20)
		s.call("func_exit", 0, 0, 3)
		s.depth--
		s.burst(110)
	}, []int64{110, 120, 120}, ""},
	{"an exception leaves an inner region without a sync", func(s *script) {
		s.spawnBurst(0, 100)
		s.spawnBurst(1, 20)
		s.sync(0)
		s.burst(110)
	}, []int64{110, 120, 120}, ""},
	{"an exception from a child joins its region", func(s *script) {
		place := s.beginTask(0, 0)
		s.burst(100)
		s.depth--
		s.call("task_exit", place, s.region(0), 0)
		s.call("detach_continue", place, s.region(0), 1)
		s.burst(50)
	}, []int64{100, 100, 100}, ""},
	{"a loop shares its region with an earlier spawn", func(s *script) {
		s.call("alloc", 100, 0, 0)
		s.call("alloc", 100, 0, 0)
		s.spawnBurst(0, 1)
		s.trace(strings.Fields("( +5000 -5000 ) ( +101 ) ( -100 ) ( +101 ) ( -100 ) ]"), 0, 1, true)
	}, []int64{5402, 5403, 5403}, ""},
	{"overlapping regions stay on the high side", func(s *script) {
		s.spawnBurst(0, 100)
		s.spawnBurst(1, 200)
		s.spawnBurst(0, 1)
		s.sync(0)
		s.burst(400) // in truth parallel with the 200 only
		s.sync(1)
		s.burst(450)
	}, []int64{450, 600, 700}, "too high"},
	{"a region is reused after an outer sync closed it", func(s *script) {
		s.spawnBurst(0, 100)
		s.spawnBurst(1, 20)
		s.sync(0)
		s.spawnBurst(1, 5)
		s.sync(1)
	}, []int64{100, 120, 120}, "too low"},
	{"a longjmp skips the exit of a plain function", func(s *script) {
		s.spawnBurst(0, 100)
		s.call("func_entry", 1, 0, 0)
		s.spawnBurst(0, 20)
		s.sync(0)
		s.burst(110)
	}, []int64{110, 120, 120}, "longjmp"},
}

func TestUnusualSequences(t *testing.T) {
	for _, hooks := range []string{syncReg, hasSpawned} {
		replay := newReplayer(t, hooks, hooks)
		for _, test := range unusualSequences {
			t.Run(hooks+"/"+test.name, func(t *testing.T) {
				s := &script{hooks: hooks}
				s.enter()
				test.write(s)
				s.leave()
				report := replay.report(t, s)
				if got := report.GetHighWaterBytes()[:3]; !slices.Equal(got, test.want) {
					t.Errorf("got %d, want %d", got, test.want)
				}
				if test.warning == "" && len(report.GetWarnings()) > 0 || test.warning != "" && !warns(report, test.warning) {
					t.Errorf("the warnings are %q, want %q", report.GetWarnings(), test.warning)
				}
			})
		}
	}
}

func TestExitInsideATaskKeepsTheFigures(t *testing.T) {
	s := &script{hooks: syncReg}
	s.enter()
	s.spawnBurst(0, 100)
	s.beginTask(0, 0)
	s.burst(20)
	s.call("exit", 0, 0, 0)
	if got := newReplayer(t, syncReg, syncReg).report(t, s).GetHighWaterBytes()[1]; got != 120 {
		t.Errorf("H(2) = %d, want 120", got)
	}
}

func TestDeepNesting(t *testing.T) {
	const depth = 100_000
	trace := strings.Repeat("{ ( +1 -1 ) ( ", depth) + "+7 -7" + strings.Repeat(" ) }", depth)
	got := newReplayer(t, syncReg, syncReg).report(t, scriptOf(syncReg, trace, false)).GetHighWaterBytes()
	if want := []int64{7, 8, 9, 10, 11, 12, 13, 14}; !slices.Equal(got, want) {
		t.Errorf("got %d, want %d", got, want)
	}
}

func mustRefuse(t *testing.T, replay replayer, s *script, cause string) {
	t.Helper()
	report, result := replay.run(t, s)
	if len(report.GetHighWaterBytes()) > 0 || result.Signal != 0 || !strings.Contains(result.Stderr, cause) {
		t.Errorf("want no figure and %q; got %d, signal %d:\n%s", cause, report.GetHighWaterBytes(), result.Signal, result.Stderr)
	}
}

func TestNonsenseIsAnError(t *testing.T) {
	replay := newReplayer(t, syncReg, syncReg)
	for _, hooks := range []string{
		"task", "task_exit", "detach_continue", "func_exit func_exit", "detach detach", "detach func_exit",
		"detach before_sync", "detach detach_continue", "detach task func_exit", "detach task detach_continue",
		"detach task func_entry task_exit", "detach task task_exit task_exit",
	} {
		t.Run(hooks, func(t *testing.T) {
			s := &script{hooks: syncReg}
			s.enter()
			s.spawnBurst(0, 100)
			for hook := range strings.FieldsSeq(hooks) {
				s.call(hook, 0, 0, map[string]uint64{"func_entry": 1 << 8, "func_exit": 1}[hook])
			}
			s.burst(50)
			mustRefuse(t, replay, s, "make no sense")
		})
	}
	t.Run("regions synced out of order", func(t *testing.T) {
		s := &script{hooks: syncReg}
		s.enter()
		s.spawnBurst(0, 100)
		s.spawnBurst(1, 200)
		s.sync(0)
		s.burst(400)
		s.sync(1)
		s.leave()
		mustRefuse(t, replay, s, "do not nest")
	})
}

func TestAnotherInterfaceIsNeverMisread(t *testing.T) {
	all := []string{tapir, hasSpawned, syncReg}
	for _, hooks := range all {
		for _, shim := range all {
			if hooks != shim {
				t.Run(hooks+" on "+shim, func(t *testing.T) {
					mustRefuse(t, newReplayer(t, hooks, shim), scriptOf(hooks, "(+5 -5) +7 -7", false), "CSI")
				})
			}
		}
	}
}
