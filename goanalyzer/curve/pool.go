package curve

import (
	"math/bits"

	"cilkmem/goanalyzer/internal/maxplus"
)

// A Pool does arithmetic on curves that are cut at p, and reuses their storage.
type Pool struct {
	p         int
	convolver maxplus.Convolver
	free      [32]*table // lists, by sizeClass
	unsorted  []int64    // scratch space
}

// NewPool returns a pool for curves from 1 to p running strands. p is from 1 to 2^30.
func NewPool(p int) *Pool {
	if p < 1 || p > 1<<30 {
		panic("cilkmem: a curve needs from 1 to 2^30 processors")
	}
	return &Pool{p: p, convolver: maxplus.New()}
}

// Clone returns a copy of c, and does not use c up.
func (pool *Pool) Clone(c Curve) Curve {
	if c.rise != nil {
		c.rise = pool.copied(c.rise, len(c.rise.values))
	}
	return c
}

// Discard uses c up.
func (pool *Pool) Discard(c Curve) {
	if c.rise != nil {
		pool.put(c.rise)
	}
}

// sizeClass returns the exponent of the power of two that holds n values.
func sizeClass(n int) int { return bits.Len(uint(n-1)|7) & 31 }

// take returns a table of n arbitrary values.
func (pool *Pool) take(n int) *table {
	class := sizeClass(maxplus.Room(n))
	t := pool.free[class]
	if t == nil {
		t = &table{values: make([]int64, min(1<<class, maxplus.Room(pool.p+1)))}
	}
	pool.free[class] = t.next
	t.values, t.plateau, t.concave = t.values[:n], noPlateau, false
	return t
}

func (pool *Pool) put(t *table) {
	class := sizeClass(cap(t.values))
	t.next, pool.free[class] = pool.free[class], t
}

func (pool *Pool) copied(t *table, n int) *table {
	duplicate := pool.take(n)
	copy(duplicate.values, t.values)
	duplicate.offset, duplicate.plateau, duplicate.concave = t.offset, t.plateau, t.concave
	return duplicate
}

// lengthened returns t with n values, of which the new ones are arbitrary.
func (pool *Pool) lengthened(t *table, n int) *table {
	if n > cap(t.values) {
		return pool.moved(t, n)
	}
	t.values = t.values[:n]
	return t
}

func (pool *Pool) moved(t *table, n int) *table {
	longer := pool.copied(t, n)
	pool.put(t)
	return longer
}
