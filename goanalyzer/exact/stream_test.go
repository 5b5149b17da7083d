package exact_test

import (
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"cilkmem/goanalyzer/event"
	"cilkmem/goanalyzer/exact"
	"cilkmem/goanalyzer/internal/tracetest"
)

// splitStrands cuts the strand of each event into one that reaches the peak and one that descends.
func splitStrands(events []event.Event) []event.Event {
	var split []event.Event
	for _, e := range events {
		split = append(split, event.Event{Total: e.Peak, Peak: e.Peak}, event.Event{Op: e.Op, Arg: e.Arg, Total: e.Total - e.Peak})
	}
	return split
}

func TestStreamFormChangesNothing(t *testing.T) {
	for seed := range uint64(*programs / 2) {
		program, p := largerProgram(seed)
		packed := tracetest.Packed(program.WithoutSilent().Events())
		for _, s := range tracetest.Schedulers() {
			want := highWater(program.Events(), p, s)
			for name, events := range map[string][]event.Event{"packed": packed, "split": splitStrands(packed)} {
				a := exact.New(p, s)
				tracetest.FeedInPieces(tracetest.Seeded(seed), events, a)
				if got := a.HighWater(); !slices.Equal(got, want) || a.SerialPeak() != program.SerialPeak() {
					t.Fatalf("seed %d, scheduler %d, %s: got %v, want %v", seed, s, name, got, want)
				}
			}
		}
	}
}

func TestContentBetweenIterationsIsAnIteration(t *testing.T) {
	for seed := range uint64(*programs / 2) {
		random := tracetest.Seeded(seed)
		loop, events := loopWithContentBetween(random)
		p := 1 + random.IntN(40)
		for _, s := range tracetest.Schedulers() {
			if got, want := highWater(events, p, s), tracetest.Recursion(loop, p, s); !slices.Equal(got, want) {
				t.Fatalf("seed %d, scheduler %d: got %v, want %v", seed, s, got, want)
			}
		}
	}
}

// loopWithContentBetween returns a loop, and a stream in which some iterations are not tasks.
func loopWithContentBetween(random *rand.Rand) (tracetest.Program, []event.Event) {
	loop, end := tracetest.Step{Kind: tracetest.Loop}, event.EndFirstIteration
	var events []event.Event
	for range 1 + random.IntN(2<<random.IntN(6)) {
		iteration, between := tracetest.Random(random, tracetest.Small()), tracetest.Random(random, tracetest.Small())
		events = slices.Concat(events, []event.Event{{Op: event.Spawn, Arg: 1}}, iteration.Events(), []event.Event{{Op: end}})
		loop.Body, end = append(loop.Body, tracetest.Step{Kind: tracetest.Child, Body: iteration}), event.EndChild
		if random.IntN(3) > 0 {
			events = append(events, between.Events()...)
			loop.Body = append(loop.Body, tracetest.Step{Kind: tracetest.Child, Body: between})
		}
	}
	return tracetest.Program{loop}, append(events, event.Event{Op: event.Sync})
}

// Scaling every block scales H, so small programs give the answers for ones at the limit on bytes.
func TestBytesAtTheLimit(t *testing.T) {
	for seed := range uint64(*programs / 2) {
		program, p := largerProgram(seed)
		events := tracetest.Packed(program.Events())
		var allocated, freed int64
		for _, e := range events {
			allocated, freed = allocated+e.Peak, freed+e.Peak-e.Total
		}
		scale := event.MaxBytes / max(1, allocated, freed)
		scaled := slices.Clone(events)
		for i, e := range events {
			scaled[i].Total, scaled[i].Peak = e.Total*scale, e.Peak*scale
		}
		for _, s := range tracetest.Schedulers() {
			want := highWater(events, p, s)
			for i := range want {
				want[i] *= scale
			}
			if got := highWater(scaled, p, s); !slices.Equal(got, want) {
				t.Fatalf("seed %d, scheduler %d, scaled by about 2^%d: got %v, want %v", seed, s, bits.Len64(uint64(scale)), got, want)
			}
		}
	}
}

func TestDeepNesting(t *testing.T) {
	const depth = 200_000
	for _, p := range []int{1, 4096, 1 << 20} {
		if !slices.Equal(highWater(tracetest.Chain(depth), p, event.AnyScheduler), tracetest.ChainHighWater(depth, p)) {
			t.Errorf("wrong curve for p = %d", p)
		}
	}
}

func TestLongLoopIsTheSumOfItsLargestBlocks(t *testing.T) {
	const iterations, p = 300_000, 1 << 18
	random := tracetest.Seeded(1)
	sizes, end := make([]int64, iterations), event.EndFirstIteration
	var events []event.Event
	for i := range sizes {
		sizes[i] = random.Int64N(1 << 30)
		events, end = append(events, event.Event{Op: event.Spawn, Arg: 1}, event.Event{Op: end, Peak: sizes[i]}), event.EndChild
	}
	slices.Sort(sizes)
	var want int64
	for i, got := range highWater(append(events, event.Event{Op: event.Sync}), p, event.AnyScheduler) {
		if want += sizes[iterations-1-i]; got != want {
			t.Fatalf("H(%d) is %d, want %d", i+1, got, want)
		}
	}
}

// Running the same work again must find all the storage it needs in the pool.
func TestSteadyStateMakesNoGarbage(t *testing.T) {
	for seed := range uint64(100) {
		program, p := largerProgram(seed)
		events := program.Events()
		a := exact.New(p, event.AnyScheduler)
		run := func() {
			a.Feed(events)
			a.EmptyFolder()
		}
		for range 5 {
			run()
		}
		if allocations := testing.AllocsPerRun(5, run); allocations != 0 {
			t.Errorf("seed %d: %v allocations for each run", seed, allocations)
		}
	}
}

func TestCloneGoesItsOwnWay(t *testing.T) {
	for seed := range uint64(*programs / 2) {
		program, p := largerProgram(seed)
		events := program.Events()
		cut := tracetest.Seeded(seed).IntN(len(events) + 1)
		extra := event.Event{Total: 1000, Peak: 2000}
		original := exact.New(p, event.AnyScheduler)
		original.Feed(events[:cut])
		twin := original.Clone()
		twin.Feed(append([]event.Event{extra}, events[cut:]...))
		original.Feed(events[cut:])
		if !slices.Equal(original.HighWater(), highWater(events, p, event.AnyScheduler)) ||
			!slices.Equal(twin.HighWater(), highWater(slices.Insert(events, cut, extra), p, event.AnyScheduler)) {
			t.Fatalf("seed %d: a clone made at event %d and its original disturb each other", seed, cut)
		}
	}
}
