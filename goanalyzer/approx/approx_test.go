package approx_test

import (
	"math"
	"slices"
	"sort"
	"testing"

	"cilkmem/goanalyzer/approx"
	"cilkmem/goanalyzer/event"
	"cilkmem/goanalyzer/internal/tracetest"
)

func mayExceed(events []event.Event, p, limit int64) bool {
	a := approx.New(p, limit)
	a.Feed(events)
	return a.MayExceed()
}

func TestGuarantee(t *testing.T) { tracetest.CheckGuarantee(t, mayExceed) }

func TestSerialPeakOfVectors(t *testing.T) {
	for _, v := range tracetest.Vectors(t) {
		a := approx.New(4, 100)
		a.Feed(tracetest.Packed(v.Events()))
		if got := a.SerialPeak(); got != v.SerialPeak {
			t.Errorf("%s: got %d, want %d", v.Trace, got, v.SerialPeak)
		}
	}
}

func TestVerdicts(t *testing.T) {
	for _, c := range []struct {
		why, trace string
		p, limit   int64
		want       bool
	}{
		{"H is 40, and the scope starts below zero", "+40 | -40 (+11 -11) (+11 -11) (+11 -11)", 4, 80, false},
		{"H is 0", "", 1, 0, false},
		{"H is 1", "+1", 1 << 40, 0, true},
		{"H is 2^60", "(+576460752303423488 -576460752303423488) +576460752303423488", 1 << 40, 1<<60 - 1, true},
		{"H is 2^60, and twice that is the limit", "(+576460752303423488) +576460752303423488", 1 << 40, 1 << 61, false},
		{"the largest p and limit", "+1152921504606846976 (-1152921504606846976)", math.MaxInt64, math.MaxInt64, false},
	} {
		if got := mayExceed(tracetest.MustParse(c.trace).Events(), c.p, c.limit); got != c.want {
			t.Errorf("%s: got %v", c.why, got)
		}
	}
}

func TestStreamFormChangesNoVerdict(t *testing.T) {
	for seed := range uint64(1500) {
		random := tracetest.Seeded(seed)
		program := tracetest.Random(random, tracetest.Shape{Tasks: 30, Depth: 4, Width: 8, MaxBytes: 40, RaceFree: true})
		p, h := 1+random.Int64N(8), program.SerialPeak()
		limit := h + random.Int64N(3*h+1)
		a := approx.New(p, limit)
		tracetest.FeedInPieces(random, tracetest.Packed(program.WithoutSilent().Events()), a)
		if got, want := a.MayExceed(), mayExceed(program.Events(), p, limit); got != want {
			t.Fatalf("%v, p %d, limit %d: got %v", program, p, limit, got)
		}
	}
}

// A run of scratch children is taken as one child, wherever the batches happen to cut it. Fed one
// event at a time, the analyzer sees no run. The least limit that passes must be the same.
func TestRunsOfScratchChildrenChangeNoVerdict(t *testing.T) {
	for seed := range uint64(1500) {
		random := tracetest.Seeded(seed)
		program := slices.Concat(tracetest.Structured(random, random.IntN(8)), tracetest.Strands(random, 1+random.IntN(30)))
		events, p := tracetest.Packed(program.Events()), 1+random.Int64N(40)
		verdict := func(limit, batchLength int) bool {
			a := approx.New(p, int64(limit))
			for batch := range slices.Chunk(events, batchLength) {
				a.Feed(batch)
			}
			if a.SerialPeak() != program.SerialPeak() {
				t.Fatalf("%v: serial peak %d", program, a.SerialPeak())
			}
			return a.MayExceed()
		}
		edge := sort.Search(1<<26, func(limit int) bool { return !verdict(limit, 1) })
		if length := 4 + random.IntN(80); verdict(edge, length) || edge > 0 && !verdict(edge-1, length) {
			t.Fatalf("%v, p %d: the verdict does not change at a limit of %d", program, p, edge)
		}
	}
}

func TestDeepNesting(t *testing.T) {
	const depth = 200_000
	if chain := tracetest.Chain(depth); !mayExceed(chain, 3, depth) || mayExceed(chain, 3, 4*depth) {
		t.Error("wrong verdict")
	}
}
