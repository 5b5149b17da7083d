package tracetest

import (
	"math"
	"testing"

	"cilkmem/goanalyzer/event"
)

// CheckGuarantee tests an approximate verdict on race-free programs: true must mean
// H(p) > limit/2, and false must mean H(p) <= limit.
func CheckGuarantee(t *testing.T, mayExceed func(events []event.Event, p, limit int64) bool) {
	for seed := range uint64(2500) {
		random := Seeded(seed)
		var program Program
		if seed%8 == 0 {
			program = Structured(random, 1+random.IntN(60))
		} else {
			program = Random(random, Shape{Tasks: 40, Depth: 1 + random.IntN(5), Width: 3 + random.IntN(12),
				MaxBytes: 2 << random.IntN(8), RaceFree: true})
		}
		events := program.Events()
		if seed%2 == 0 {
			events = Packed(events)
		}
		const beyondAnyWidth = 256
		curve := Recursion(program, beyondAnyWidth, event.AnyScheduler)
		for _, p := range []int64{1, 2, 3, 1 + random.Int64N(40), 1 << 40} {
			h := curve[min(p, beyondAnyWidth)-1]
			for _, limit := range []int64{0, max(0, h-1), random.Int64N(h + 1), 2 * h, 2*h + random.Int64N(h+1), math.MaxInt64} {
				if verdict := mayExceed(events, p, limit); verdict && h <= limit/2 || !verdict && h > limit {
					t.Fatalf("%v: H(%d) is %d, but the verdict for limit %d is %v", program, p, h, limit, verdict)
				}
			}
		}
	}
}

// Chain returns the stream of tasks nested depth deep. Each holds 1 byte while its child runs, and
// its continuation takes 2 more for a moment.
func Chain(depth int) []event.Event {
	var events []event.Event
	for range depth {
		events = append(events, event.Event{Op: event.Spawn, Arg: 1, Total: 1, Peak: 1})
	}
	for range depth {
		events = append(events,
			event.Event{Op: event.EndFirstChild}, event.Event{Op: event.Sync, Peak: 2}, event.Event{Total: -1})
	}
	return events
}

// ChainHighWater returns H(1) to H(p) of a Chain.
func ChainHighWater(depth, p int) []int64 {
	highWater := make([]int64, p)
	for i := range highWater {
		highWater[i] = int64(depth + 2*min(i+1, depth))
	}
	return highWater
}
