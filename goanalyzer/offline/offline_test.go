package offline_test

import (
	"slices"
	"testing"

	"cilkmem/goanalyzer/event"
	"cilkmem/goanalyzer/exact"
	"cilkmem/goanalyzer/internal/tracetest"
	"cilkmem/goanalyzer/offline"
)

func TestVectors(t *testing.T) {
	for _, v := range tracetest.Vectors(t) {
		var tree offline.Tree
		tree.Feed(v.Events())
		if got := tree.SerialPeak(); got != v.SerialPeak {
			t.Errorf("%s: serial peak %d, want %d", v.Trace, got, v.SerialPeak)
		}
		for _, s := range tracetest.Schedulers() {
			if got := tree.Exact(8, s); !slices.Equal(got, v.Want(s)) {
				t.Errorf("%s, scheduler %d: got %v, want %v", v.Trace, s, got, v.Want(s))
			}
		}
	}
}

func TestEmptyTree(t *testing.T) {
	var tree offline.Tree
	if got := tree.Exact(2, event.AnyScheduler); !slices.Equal(got, []int64{0, 0}) || tree.MayExceed(2, 0) {
		t.Errorf("got %v and verdict %v for no events", got, tree.MayExceed(2, 0))
	}
}

func TestExactAgreesWithOnline(t *testing.T) {
	for seed := range uint64(500) {
		random := tracetest.Seeded(seed)
		events := tracetest.Structured(random, 1+random.IntN(600)).Events()
		if seed%2 == 0 {
			events = tracetest.Random(random, tracetest.Shape{Tasks: 100, Depth: 5, Width: 12, MaxBytes: 99}).Events()
		}
		var tree offline.Tree
		tracetest.FeedInPieces(random, events, &tree)
		p := 1 + random.IntN(2<<random.IntN(9))
		for _, s := range tracetest.Schedulers() {
			online := exact.New(p, s)
			online.Feed(events)
			if got, want := tree.Exact(p, s), online.HighWater(); !slices.Equal(got, want) {
				t.Fatalf("seed %d, scheduler %d: got %v, want %v", seed, s, got, want)
			}
		}
	}
}

func TestApproximateGuarantee(t *testing.T) {
	tracetest.CheckGuarantee(t, func(events []event.Event, p, limit int64) bool {
		var tree offline.Tree
		tree.Feed(events)
		return tree.MayExceed(p, limit)
	})
}

func TestDeepNesting(t *testing.T) {
	const depth = 200_000
	var tree offline.Tree
	tree.Feed(tracetest.Chain(depth))
	if got, want := tree.Exact(3, event.AnyScheduler), tracetest.ChainHighWater(depth, 3); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if !tree.MayExceed(3, depth) || tree.MayExceed(3, 4*depth) {
		t.Error("wrong verdict")
	}
}
