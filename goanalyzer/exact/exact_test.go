package exact_test

import (
	"flag"
	"slices"
	"strings"
	"testing"

	"cilkmem/goanalyzer/event"
	"cilkmem/goanalyzer/exact"
	"cilkmem/goanalyzer/internal/tracetest"
	"cilkmem/goanalyzer/notation"
)

var programs = flag.Int("programs", 600, "how many seeded programs each property test tries")

func highWater(events []event.Event, p int, s event.Scheduler) []int64 {
	a := exact.New(p, s)
	a.Feed(events)
	return a.HighWater()
}

func TestVectors(t *testing.T) {
	for _, v := range tracetest.Vectors(t) {
		events, err := notation.Parse(v.Trace)
		if err != nil {
			t.Fatal(err)
		}
		for _, s := range tracetest.Schedulers() {
			for p := 1; p <= len(v.HighWater); p++ {
				a := exact.New(p, s)
				a.Feed(events)
				if got, want := a.HighWater(), v.Want(s)[:p]; !slices.Equal(got, want) || a.SerialPeak() != v.SerialPeak {
					t.Fatalf("%s, scheduler %d: got %v and serial peak %d, want %v and %d",
						v.Trace, s, got, a.SerialPeak(), want, v.SerialPeak)
				}
			}
		}
	}
}

func TestAgainstBruteForce(t *testing.T) {
	for seed := range uint64(1500) {
		random := tracetest.Seeded(seed)
		program, p := tracetest.Random(random, tracetest.Small()), 1+random.IntN(6)
		for _, s := range tracetest.Schedulers() {
			got, want := highWater(program.Events(), p, s), tracetest.BruteForce(program, p, s)
			if !slices.Equal(got, want) {
				t.Fatalf("%v, scheduler %d: got %v, want %v", program, s, got, want)
			}
		}
	}
}

// largerProgram returns a program that is too large to enumerate, and a p that suits it.
func largerProgram(seed uint64) (tracetest.Program, int) {
	random := tracetest.Seeded(seed)
	p := 1 + random.IntN(2<<random.IntN(9))
	if seed%50 == 1 {
		return tracetest.Structured(random, 2000), 300 + random.IntN(1500)
	}
	if seed%6 == 4 {
		return tracetest.Tree(random, 1+random.IntN(16<<random.IntN(10))), p
	}
	if seed%6 == 2 {
		return tracetest.Strands(random, 1+random.IntN(1500)), p
	}
	if seed%3 == 0 {
		shape := tracetest.Shape{Tasks: 400, Depth: 1 + random.IntN(6), Width: 4 << random.IntN(6), MaxBytes: 2 << random.IntN(12)}
		return tracetest.Random(random, shape), p
	}
	return tracetest.Structured(random, 1+random.IntN(8<<random.IntN(8))), p
}

func TestDeferredCurvesAgainstPlainRecursion(t *testing.T) {
	for seed := range uint64(*programs) {
		random := tracetest.Seeded(seed)
		program, p := tracetest.Nested(random, 1+random.IntN(80)), 1+random.IntN(120)
		for _, s := range tracetest.Schedulers() {
			a := exact.New(p, s)
			a.SetLongCurve(2 + random.IntN(16))
			a.Feed(tracetest.Packed(program.Events()))
			if got, want := a.HighWater(), tracetest.Recursion(program, p, s); !slices.Equal(got, want) {
				t.Fatalf("seed %d, scheduler %d: got %v, want %v", seed, s, got, want)
			}
		}
	}
}

// With its curve deferred, this continuation looks empty. The children after it must stay after it.
func TestDeferredContinuationKeepsItsPlace(t *testing.T) {
	const p = 8
	program := tracetest.MustParse("+100" + strings.Repeat("(+1 -1)", 20) + "-100 {(+90 -90) (+90 -90) (+90 -90)} +100 (+7 -7) (+7 -7)")
	a := exact.New(p, event.AnyScheduler)
	a.SetLongCurve(2)
	events := program.Events()
	lastChildren := len(events) - len(tracetest.MustParse("(+7 -7) (+7 -7)").Events())
	a.Feed(tracetest.Packed(events[:lastChildren]))
	a.Feed(tracetest.Packed(events[lastChildren:]))
	if got, want := a.HighWater(), tracetest.Recursion(program, p, event.AnyScheduler); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestAgainstPlainRecursion(t *testing.T) {
	for seed := range uint64(*programs) {
		program, p := largerProgram(seed)
		for _, s := range tracetest.Schedulers() {
			got, want := highWater(tracetest.Packed(program.Events()), p, s), tracetest.Recursion(program, p, s)
			if !slices.Equal(got, want) {
				t.Fatalf("seed %d, scheduler %d: got %v, want %v", seed, s, got, want)
			}
		}
	}
}
