package curve

import (
	"math"

	"cilkmem/goanalyzer/internal/maxplus"
)

const (
	// shortTable is the length up to which a pass over a table costs less than avoiding one.
	shortTable = 32
	// maxDrift bounds values[1], which keeps sums of values far from overflow.
	maxDrift  = 1 << 56
	noPlateau = math.MinInt64
)

// A table holds the values of a curve that rises.
type table struct {
	// values[i] + offset is the curve at i. values[0] is set just before a convolution.
	values []int64
	offset int64
	// plateau is a floor for values[shortTable:] that is not yet applied. It spares a long table
	// a pass for each short one that comes after it in series.
	plateau int64
	concave bool // values[1:] is known to be concave
	next    *table
}

func (t *table) first() int64 { return t.values[1] + t.offset }

func (t *table) last() int64 { return max(t.values[len(t.values)-1], t.plateau) + t.offset }

func (t *table) at(i int) int64 {
	if i >= shortTable {
		return max(t.values[i], t.plateau) + t.offset
	}
	return t.values[i] + t.offset
}

func (t *table) setIdle(bytes int64) { t.values[0] = bytes - t.offset }

// isConcave covers the idle value too.
func (t *table) isConcave() bool {
	if !t.concave {
		t.concave = maxplus.IsConcave(t.values[1:])
	}
	return t.concave && maxplus.IsConcave(t.values[:min(3, len(t.values))])
}

// lift raises values[from:] to at least value.
func (t *table) lift(from int, value int64) {
	i := from
	for ; i < len(t.values) && t.values[i] < value; i++ {
		t.values[i] = value
	}
	t.changedBefore(i)
}

// changedBefore rechecks concavity in time that depends only on how much changed.
func (t *table) changedBefore(end int) {
	t.concave = t.concave && maxplus.IsConcave(t.values[1:min(end+2, len(t.values))])
}

func (t *table) applyPlateau() {
	if t.plateau != noPlateau {
		t.lift(shortTable, t.plateau)
		t.plateau = noPlateau
	}
}

// tidy cuts the table where it stops rising, and moves any drift into the offset.
func (t *table) tidy() {
	n := len(t.values)
	for n > 2 && t.values[n-1] == t.values[n-2] {
		n--
	}
	t.values = t.values[:n]
	if drift := t.values[1]; uint64(drift+maxDrift) > 2*maxDrift {
		t.offset += drift
		for i := range t.values {
			t.values[i] -= drift
		}
	}
}

// finished returns the curve of a table that has no plateau.
func (pool *Pool) finished(t *table) Curve {
	t.tidy()
	first := t.first()
	if len(t.values) == 2 {
		pool.put(t)
		return Flat(first)
	}
	return Curve{first, t}
}

// settled returns c, which has a table, with nothing left to apply to that table.
func (pool *Pool) settled(c Curve) Curve {
	if t := c.rise; c.floor <= t.first() && t.plateau == noPlateau {
		return c
	}
	return pool.settle(c)
}

func (pool *Pool) settle(c Curve) Curve {
	c.rise.applyPlateau()
	c.rise.lift(1, c.floor-c.rise.offset)
	return pool.finished(c.rise)
}

// higher returns the greater of two tables at each index.
func (pool *Pool) higher(a, b *table) *table {
	if len(a.values) < len(b.values) {
		a, b = b, a
	}
	switch {
	case a.last() <= b.first():
		a, b = b, a
	case b.last() > a.first():
		b.applyPlateau()
		a.raiseTo(b)
	}
	pool.put(b)
	return a
}

// raiseTo takes in a table that is no longer than t and has no plateau.
func (t *table) raiseTo(other *table) {
	n, shift := len(other.values), other.offset-t.offset
	values := t.values[1:n]
	for i, value := range other.values[1:] {
		values[i] = max(values[i], value+shift)
	}
	last := other.values[n-1] + shift
	if len(t.values) > shortTable && n <= shortTable && uint64(t.values[1]+maxDrift) <= 2*maxDrift {
		for ; n < shortTable && t.values[n] < last; n++ {
			t.values[n] = last
		}
		if last > t.values[shortTable] {
			t.plateau = max(t.plateau, last)
		}
		t.changedBefore(n)
		return
	}
	t.applyPlateau()
	t.lift(n, last)
	t.tidy()
}

// convolved returns the max-plus convolution of two settled tables with their idle values set.
func (pool *Pool) convolved(a, b *table) *table {
	if len(a.values) < len(b.values) {
		a, b = b, a
	}
	long, short := len(a.values), len(b.values)
	n := min(long+short-1, pool.p+1)
	lopsided := long > shortTable && long >= 16*short
	concave := (lopsided || !pool.convolver.IsShort(short)) && b.isConcave() && a.isConcave()
	if concave && lopsided {
		a = pool.lengthened(a, n)
		pool.convolver.InsertSlopes(a.values, long, b.values)
		a.offset += b.offset + b.values[0]
		pool.put(b)
		return a
	}
	sum := pool.take(n)
	if concave {
		maxplus.MergeSlopes(sum.values, a.values, b.values)
	} else {
		pool.convolver.Convolve(sum.values, a.values, b.values)
	}
	sum.offset, sum.concave = a.offset+b.offset, concave
	pool.put(a)
	pool.put(b)
	return sum
}
