package curve

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// A shadowed curve has its p values beside it, computed with no shortcut.
type shadowed struct {
	Curve
	plain []int64
}

func plainParallel(a []int64, idleA int64, b []int64, idleB int64, bRuns bool) []int64 {
	a, b = append([]int64{idleA}, a...), append([]int64{idleB}, b...)
	out := make([]int64, len(a)-1)
	for k := 1; k < len(a); k++ {
		best := a[0] + b[k]
		for i := 1; i < k || i == k && !bRuns; i++ {
			best = max(best, a[i]+b[k-i])
		}
		out[k-1] = best
	}
	return out
}

func mapped(values []int64, f func(i int, value int64) int64) []int64 {
	out := make([]int64, len(values))
	for i, value := range values {
		out[i] = f(i, value)
	}
	return out
}

// expression builds a curve from strands by random operations, and checks each step.
func expression(t *testing.T, pool *Pool, random *rand.Rand, strands int, disorder int) shadowed {
	if strands == 1 {
		bytes := random.Int64N(200)
		return shadowed{Flat(bytes), slices.Repeat([]int64{bytes}, pool.p)}
	}
	part := 1 + random.IntN(min(strands-1, 1<<random.IntN(10)))
	a, b := expression(t, pool, random, part, disorder), expression(t, pool, random, strands-part, disorder)
	if random.IntN(2) == 0 {
		a, b = b, a
	}
	idleA, idleB := a.plain[0]-200, b.plain[0]-200
	if a.IsFlat() || random.IntN(100) < disorder {
		idleA = a.plain[0] - random.Int64N(200)
	}
	var c shadowed
	switch roll := random.IntN(100); {
	case roll >= disorder:
		c = shadowed{pool.Parallel(a.Curve, idleA, b.Curve, idleB), plainParallel(a.plain, idleA, b.plain, idleB, false)}
	case roll%3 == 0:
		c = shadowed{pool.Beside(a.Curve, idleA, b.Curve), plainParallel(a.plain, idleA, b.plain, idleB, true)}
	default:
		// Shift b so that the two curves cross.
		shift := a.plain[random.IntN(min(pool.p, a.Len()))] - b.plain[random.IntN(min(pool.p, b.Len()))]
		copied := pool.Clone(b.Curve)
		pool.Discard(b.Curve)
		c = shadowed{pool.Max(a.Curve, copied.Plus(shift)),
			mapped(a.plain, func(i int, value int64) int64 { return max(value, b.plain[i]+shift) })}
	}
	got := make([]int64, pool.p)
	c.Fill(got)
	if !slices.Equal(got, c.plain) || c.First() != got[0] || c.Last() != got[pool.p-1] {
		t.Fatalf("got %v, first %d, last %d; want %v", got, c.First(), c.Last(), c.plain)
	}
	return c
}

func TestOperationsAgainstPlainValues(t *testing.T) {
	for seed := range uint64(400) {
		random := rand.New(rand.NewPCG(seed, 0))
		expression(t, NewPool(1+random.IntN(2<<random.IntN(7))), random, 1+random.IntN(300), random.IntN(1<<random.IntN(7)))
	}
}

func TestFilterAbsorbsOnlyWhatChangesNothing(t *testing.T) {
	absorbed := 0
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 1))
		pool := NewPool(1 + random.IntN(40))
		large := expression(t, pool, random, 1+random.IntN(200), 5)
		idle := large.First() - 200
		var filter Filter
		pool.Fit(&filter, large.Curve, idle)
		for range 20 {
			small := expression(t, pool, random, 1+random.IntN(4), 50)
			smallIdle := small.First() - random.Int64N(250)
			if !filter.Absorbs(small.Curve, smallIdle) {
				continue
			}
			absorbed++
			want := mapped(large.plain, func(_ int, value int64) int64 { return value + smallIdle })
			if got := plainParallel(large.plain, idle, small.plain, smallIdle, false); !slices.Equal(got, want) {
				t.Fatalf("seed %d: %v is absorbed, yet changes %v", seed, small.plain, large.plain)
			}
		}
	}
	if absorbed < 1000 {
		t.Errorf("only %d curves were absorbed", absorbed)
	}
}

func TestStrandsEqualsOneStrandAtATime(t *testing.T) {
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 2))
		pool, idle := NewPool(1+random.IntN(40)), random.Int64N(200)-100
		gains, want := make([]int64, random.IntN(60)), slices.Repeat([]int64{idle}, pool.p)
		for i := range gains {
			gains[i] = random.Int64N(20)
			want = plainParallel(want, idle, slices.Repeat(gains[i:i+1], pool.p), 0, false)
		}
		slices.Sort(gains)
		got := make([]int64, pool.p)
		if pool.Strands(idle, gains).Fill(got); !slices.Equal(got, want) {
			t.Fatalf("idle %d, gains %v: got %v, want %v", idle, gains, got, want)
		}
	}
}
