package maxplus

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// eachKernel runs a test with every kernel that this processor has.
func eachKernel(t *testing.T, test func(*testing.T, *Convolver, *rand.Rand)) {
	for k, name := range []string{portable: "portable", avx2: "avx2", avx512: "avx512"} {
		t.Run(name, func(t *testing.T) {
			if kernel(k) > bestKernel() {
				t.Skip("not on this processor")
			}
			test(t, &Convolver{kernel: kernel(k)}, rand.New(rand.NewPCG(1, 2)))
		})
	}
}

func definition(a, b []int64, n int) []int64 {
	out := slices.Repeat([]int64{math.MinInt64}, len(a)+len(b)-1)
	for i := range a {
		for j := range b {
			out[i+j] = max(out[i+j], a[i]+b[j])
		}
	}
	return out[:n]
}

// sequence returns a non-decreasing sequence: concave, or else nearly so or far from it.
func sequence(random *rand.Rand, concave bool) []int64 {
	values := make([]int64, 2+random.IntN(2<<random.IntN(10)))
	largestStep := int64(2) << random.IntN(4)
	if random.IntN(2) == 0 {
		largestStep <<= random.IntN(45)
	}
	for i := range values {
		values[i] = random.Int64N(largestStep)
	}
	shape := random.IntN(4)
	if concave || shape > 0 {
		slices.Sort(values)
		slices.Reverse(values)
	}
	if !concave && shape == 1 {
		for range 1 + len(values)/4 {
			i := random.IntN(len(values) - 1)
			values[i], values[i+1] = 0, values[i]+values[i+1]
		}
	}
	values[0] = random.Int64N(2001) - 1000
	for i := 1; i < len(values); i++ {
		values[i] += values[i-1]
	}
	if !concave && shape >= 2 {
		floor := values[random.IntN(len(values))]
		for i := 1; i < len(values); i++ {
			values[i] = max(values[i], floor)
		}
	}
	return values
}

// result returns room for a convolution, whole or cut short, that holds rubbish.
func result(random *rand.Rand, a, b []int64) []int64 {
	n := len(a) + len(b) - 1
	if random.IntN(2) == 0 {
		n -= random.IntN(min(len(a), len(b)))
	}
	return slices.Repeat([]int64{math.MaxInt64}, Room(n))[:n]
}

func TestEveryMethodAgainstDefinition(t *testing.T) {
	eachKernel(t, func(t *testing.T, c *Convolver, random *rand.Rand) {
		for round := range 2000 {
			concaveA, concaveB := random.IntN(3) == 0, random.IntN(2) == 0
			a, b := sequence(random, concaveA), sequence(random, concaveB)
			blank := result(random, a, b)
			want := definition(a, b, len(blank))
			check := func(name string, applies bool, method func(out, a, b []int64)) {
				if !applies {
					return
				}
				out := slices.Clone(blank[:cap(blank)])[:len(blank)]
				if method(out, a, b); !slices.Equal(out, want) {
					t.Fatalf("round %d: %s of %v and %v gives %v, want %v", round, name, a, b, out, want)
				}
			}
			check("Convolve", true, c.Convolve)
			check("dense", len(blank) > smallResult, c.dense)
			check("denseNarrow", len(blank) > smallResult && c.fitsNarrow(a, b), c.denseNarrow)
			check("banded", len(blank) > smallResult, func(out, a, b []int64) { c.banded(out, a, b, len(b)) })
			period := 2 + random.IntN(6)
			check("byResidues", min(len(a), len(b)) >= period, func(out, a, b []int64) { c.byResidues(out, a, b, period) })
			check("oneConcave", concaveB, c.oneConcave)
			check("MergeSlopes", concaveA && concaveB, MergeSlopes)
			check("InsertSlopes", concaveA && concaveB, func(out, a, b []int64) {
				c.InsertSlopes(out, copy(out, a), b)
				for i := range out {
					out[i] += b[0]
				}
			})
		}
	})
}

func TestLeastRises(t *testing.T) {
	eachKernel(t, func(t *testing.T, c *Convolver, random *rand.Rand) {
		for range 300 {
			a := sequence(random, random.IntN(3) == 0)
			var rises [Block]int64
			c.LeastRises(&rises, a)
			for j := 1; j < len(a) && j <= Block; j++ {
				want := int64(math.MaxInt64)
				for i := range a[j:] {
					want = min(want, a[i+j]-a[i])
				}
				if rises[j-1] != want {
					t.Fatalf("%v over %d steps: got %d, want %d", a, j, rises[j-1], want)
				}
			}
		}
	})
}

func TestKernelsAgree(t *testing.T) {
	eachKernel(t, func(t *testing.T, c *Convolver, random *rand.Rand) {
		fill := func(s []int64) []int64 {
			for i := range s {
				s[i] = int64(random.Uint64()) >> (2 + random.IntN(60))
			}
			return s
		}
		for n := 1; n < 100; n++ {
			a, b := fill(make([]int64, n+Block-1)), fill(make([]int64, n))
			from := (*[Block]int64)(fill(make([]int64, Block)))
			var got [Block]int64
			c.kernel.raiseBlock(&got, from, a, b)
			for k, want := range from {
				for j := range b {
					want = max(want, a[n-1+k-j]+b[j])
				}
				if got[k] != want {
					t.Fatalf("length %d, result %d: got %d, want %d", n, k, got[k], want)
				}
			}
		}
	})
}

// Sums of equal jobs are periodic, and nearly every split ties with the best.
func TestSumsOfFewKindsOfJob(t *testing.T) {
	eachKernel(t, func(t *testing.T, c *Convolver, random *rand.Rand) {
		for _, jobs := range [][][]int64{{{0, 5, 5, 6, 30}}, {{0, 1, 10}, {0, 2, 2, 14}}} {
			sum := []int64{0}
			for len(sum) < 3000 {
				job := jobs[random.IntN(len(jobs))]
				sum = definition(sum, job, len(sum)+len(job)-1)
			}
			out := result(random, sum, sum)
			if c.Convolve(out, sum, sum); !slices.Equal(out, definition(sum, sum, len(out))) {
				t.Errorf("wrong result for sums of %v", jobs)
			}
		}
		if c.residues == nil {
			t.Error("the period went unnoticed")
		}
	})
}

func TestRisesAtTheEdgeOf32Bits(t *testing.T) {
	eachKernel(t, func(t *testing.T, c *Convolver, _ *rand.Rand) {
		for _, rise := range []int64{math.MaxInt32 - 1, math.MaxInt32, math.MaxInt32 + 1, math.MaxUint32 + 1} {
			for _, inA := range []int64{10, rise / 2, rise - 10} {
				a, b := []int64{-5, -4, -4, -2, 0, inA - 5}, []int64{0, 0, 7, 8, 9, rise - inA}
				out := make([]int64, 11, Room(11))
				if c.Convolve(out, a, b); !slices.Equal(out, definition(a, b, len(out))) {
					t.Errorf("%v and %v give %v", a, b, out)
				}
			}
		}
	})
}

func TestNarrowKernelAgreesWithReference(t *testing.T) {
	if bestKernel() == portable {
		t.Skip("not on this processor")
	}
	random := rand.New(rand.NewPCG(3, 4))
	for range 200 {
		b := make([]int32, 1+random.IntN(70))
		a := make([]int32, len(b)+Block-1)
		for i := range a {
			a[i], b[i%len(b)] = random.Int32N(math.MaxInt32)-1<<30, random.Int32N(1<<30)
		}
		var got, want [Block]int64
		base := random.Int64N(1<<61) - 1<<60
		narrowBlock(&got, base, a, b)
		if narrowBlockPortable(&want, base, a, b); got != want {
			t.Fatalf("%v and %v give %v, want %v", a, b, got, want)
		}
	}
}
