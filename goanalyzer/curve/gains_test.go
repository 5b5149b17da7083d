package curve_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"cilkmem/goanalyzer/curve"
)

// someGains returns gains that are random in some span of bits, and now and then already in order.
func someGains(random *rand.Rand) []int64 {
	gains := make([]int64, random.IntN(2<<random.IntN(11)))
	width := random.IntN(60)
	shift, base := random.IntN(60-width), random.Int64N(1<<random.IntN(60))
	for i := range gains {
		gains[i] = base + random.Int64N(1<<width)<<shift
	}
	if random.IntN(4) == 0 {
		slices.Sort(gains)
	}
	return gains
}

func TestSortAgreesWithTheLibrary(t *testing.T) {
	pool := curve.NewPool(1)
	for seed := range uint64(2000) {
		gains := someGains(rand.New(rand.NewPCG(seed, 0)))
		want := slices.Sorted(slices.Values(gains))
		if pool.Sort(gains); !slices.Equal(gains, want) {
			t.Fatalf("seed %d: got %v, want %v", seed, gains, want)
		}
	}
}

func TestLargestIsTheEndOfTheSortedGains(t *testing.T) {
	for seed := range uint64(2000) {
		random := rand.New(rand.NewPCG(seed, 0))
		gains := someGains(random)
		n := random.IntN(len(gains) + 2)
		want := slices.Sorted(slices.Values(gains))[max(0, len(gains)-n):]
		if got := slices.Sorted(slices.Values(curve.Largest(gains, n))); !slices.Equal(got, want) {
			t.Fatalf("seed %d: got %v, want %v", seed, got, want)
		}
	}
}
