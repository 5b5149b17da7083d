package exact_test

import (
	"testing"

	"cilkmem/goanalyzer/event"
	"cilkmem/goanalyzer/internal/tracetest"
)

var scheduledShape = tracetest.Shape{Tasks: 40, Depth: 4, Width: 10, MaxBytes: 1000, RaceFree: true}

func TestNoScheduleExceedsTheBound(t *testing.T) {
	const programs, runs = 100, 20
	for _, c := range []struct {
		name   string
		policy tracetest.Policy
		bound  event.Scheduler
	}{
		{"random", tracetest.Policy{}, event.AnyScheduler},
		{"adversarial", tracetest.Policy{DelaysFrees: true}, event.AnyScheduler},
		{"stealing", tracetest.Policy{ChildFirst: true}, event.WorkFirst},
		{"adversarial stealing", tracetest.Policy{ChildFirst: true, DelaysFrees: true}, event.WorkFirst},
	} {
		for _, p := range []int{2, 4, 16} {
			var typical, closest float64
			reached := 0
			for seed, tried := uint64(0), 0; tried < programs; seed++ {
				random := tracetest.Seeded(seed)
				program := tracetest.Random(random, scheduledShape)
				bound := highWater(program.Events(), p, c.bound)[p-1]
				interesting := highWater(program.Events(), 2, event.WorkFirst)[1] > program.SerialPeak()
				var sum, highest int64
				for range runs {
					peak := tracetest.Simulate(random, program, p, c.policy)
					sum, highest = sum+peak, max(highest, peak)
				}
				if highest > bound {
					t.Fatalf("%v: a %s run on %d workers took %d bytes, above the bound of %d", program, c.name, p, highest, bound)
				}
				// A program that never needs more than its serial peak would flatter the figures.
				if !interesting {
					continue
				}
				tried++
				typical += float64(sum) / float64(bound) / runs / programs
				closest += float64(highest) / float64(bound) / programs
				if highest == bound {
					reached++
				}
			}
			t.Logf("%-20s p=%-2d mean run %.0f%% of the bound, highest of %d runs %.0f%%, bound reached for %.0f%% of programs",
				c.name, p, 100*typical, runs, 100*closest, 100*float64(reached)/programs)
			if reached == 0 {
				t.Errorf("no %s run on %d workers reached its bound", c.name, p)
			}
		}
	}
}

// H(p) counts a branch with no running strand as not started or finished. A scheduler that leaves
// branches half done can exceed it, and is bounded only by the level at which the curve ends.
func TestAbandonedBranchesAreBoundedByTheWholeCurve(t *testing.T) {
	const beyondAnyWidth = 100
	abandons := tracetest.Policy{Abandons: true, DelaysFrees: true}
	for seed := range uint64(1000) {
		random := tracetest.Seeded(seed)
		program := tracetest.Random(random, scheduledShape)
		level := highWater(program.Events(), beyondAnyWidth, event.AnyScheduler)[beyondAnyWidth-1]
		if peak := tracetest.Simulate(random, program, 1+random.IntN(8), abandons); peak > level {
			t.Fatalf("%v: a run took %d bytes, above %d", program, peak, level)
		}
	}

	program, highest := tracetest.MustParse("(+100 -100) +50 (-50)"), int64(0)
	for seed := range uint64(100) {
		highest = max(highest, tracetest.Simulate(tracetest.Seeded(seed), program, 1, abandons))
	}
	if h := highWater(program.Events(), 2, event.AnyScheduler); highest != 150 || h[0] != 100 || h[1] != 150 {
		t.Errorf("one worker took %d bytes and H is %v; want 150 and [100 150]", highest, h)
	}
}
