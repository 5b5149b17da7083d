package witness

import (
	"math/rand/v2"
	"slices"
	"testing"

	"cilkmem/goanalyzer/internal/tracetest"
)

// randomCurve is concave, nearly so or ragged. The sum of entry i is the single term {key, i}.
func randomCurve(random *rand.Rand, l *Ledger, key uint32) curve {
	rises := make([]int64, 1+random.IntN(60))
	largest := int64(2) << random.IntN(1+random.IntN(50))
	for i := range rises {
		rises[i] = random.Int64N(largest)
	}
	slices.Sort(rises)
	slices.Reverse(rises)
	for range random.IntN(1 << random.IntN(7)) {
		i, j := random.IntN(len(rises)), random.IntN(len(rises))
		rises[i], rises[j] = rises[j], rises[i]
	}
	var c curve
	height := -random.Int64N(largest * 10)
	for i, rise := range rises {
		height += rise
		l.Append(key, int64(i))
		c = append(c, Tally{height, l.Span(0, l.Position()-1, l.Position())})
	}
	return c
}

func TestConvolveEqualsTheDefinition(t *testing.T) {
	var v convolver
	for seed := range uint64(5000) {
		random, l := tracetest.Seeded(seed), NewLedger(DefaultSlack)
		a, b := randomCurve(random, l, 0), randomCurve(random, l, 1)
		limit := 1 + random.IntN(130)
		got := v.convolve(l, a, b, limit)
		for k := range min(limit, len(a)+len(b)-1) {
			var sums []int64
			for i := max(0, k-len(b)+1); i <= min(k, len(a)-1); i++ {
				sums = append(sums, a[i].Bytes+b[k-i].Bytes)
			}
			entry := got[min(k, len(got)-1)]
			var index [2]int64
			for _, term := range l.Evaluate(entry.Ref) {
				index[term.Key] = term.Amount
			}
			if entry.Bytes != slices.Max(sums) || index[0]+index[1] > int64(k) ||
				a[index[0]].Bytes+b[index[1]].Bytes != entry.Bytes {
				t.Fatalf("seed %d: entry %d is %d from split %v, want %d", seed, k, entry.Bytes, index, slices.Max(sums))
			}
		}
	}
}
