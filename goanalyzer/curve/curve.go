// Package curve is the arithmetic of high-water curves. A curve gives, for each i from 1 to p, the
// most bytes that a part of a program holds with at least one and at most i running strands.
//
// A curve never falls, and is stored only as far as it rises. Its storage belongs to a [Pool], and
// an operation uses up the curves it is given unless it says otherwise, so that it can work in
// place and leave no garbage. Bytes must stay within the limits of package event.
package curve

// A Curve is the greater of a floor and, if it rises at all, a table. The zero value is flat at 0.
type Curve struct {
	floor int64
	rise  *table
}

// Flat returns the curve of one strand.
func Flat(bytes int64) Curve { return Curve{floor: bytes} }

// Strands returns the curve of single strands side by side. Together they hold idle bytes when none
// runs, and each gains the given amount by running. The gains are in ascending order.
func (pool *Pool) Strands(idle int64, gains []int64) Curve {
	if len(gains) == 0 {
		return Flat(idle)
	}
	largest := len(gains) - 1
	return pool.Rising(idle+gains[largest], gains[:largest])
}

// Concave is Rising for positive gains in any order, which are used up.
func (pool *Pool) Concave(first int64, gains []int64) Curve {
	gains = Largest(gains, pool.p-1)
	pool.Sort(gains)
	return pool.Rising(first, gains)
}

// Rising returns the curve that has a first value, and then rises by the given gains from the
// largest to the smallest. They are in ascending order.
func (pool *Pool) Rising(first int64, gains []int64) Curve {
	count := min(len(gains), pool.p-1)
	if count == 0 {
		return Flat(first)
	}
	t := pool.take(count + 2)
	t.values[1] = 0
	for i := range count {
		t.values[i+2] = t.values[i+1] + gains[len(gains)-1-i]
	}
	t.offset, t.concave = first, true
	return pool.finished(t)
}

// IsFlat reports whether c has no storage, and so is the same for every i.
func (c Curve) IsFlat() bool { return c.rise == nil }

// Len returns an i from which c no longer rises. It does not use c up.
func (c Curve) Len() int {
	if c.rise == nil {
		return 1
	}
	return len(c.rise.values) - 1
}

// First returns the value for one running strand. It does not use c up.
func (c Curve) First() int64 {
	if c.rise == nil {
		return c.floor
	}
	return max(c.floor, c.rise.first())
}

// Last returns the highest value. It does not use c up.
func (c Curve) Last() int64 {
	if c.rise == nil {
		return c.floor
	}
	return max(c.floor, c.rise.last())
}

// Fill sets values[i-1] to the value for each i. It does not use c up.
func (c Curve) Fill(values []int64) {
	for i := range values {
		values[i] = c.floor
		if t := c.rise; t != nil {
			values[i] = max(c.floor, t.at(min(i+1, len(t.values)-1)))
		}
	}
}

// Plus returns c with bytes added everywhere.
func (c Curve) Plus(bytes int64) Curve {
	if c.rise != nil {
		c.rise.offset += bytes
	}
	return Curve{c.floor + bytes, c.rise}
}

// RaiseTo lifts every value that is below bytes.
func (c *Curve) RaiseTo(bytes int64) { c.floor = max(c.floor, bytes) }

// Max returns the greater of two curves at each i.
func (pool *Pool) Max(a, b Curve) Curve {
	if a.rise == nil {
		a.rise = b.rise
	} else if b.rise != nil {
		a.rise = pool.higher(a.rise, b.rise)
	}
	return Curve{max(a.floor, b.floor), a.rise}
}

// Parallel returns the curve of two parts that run side by side. The idle bytes of a part are what
// it holds with no running strand, and are at most its first value.
func (pool *Pool) Parallel(a Curve, idleA int64, b Curve, idleB int64) Curve {
	if a.rise != nil {
		a = pool.settled(a)
	}
	if b.rise != nil {
		b = pool.settled(b)
	}
	switch {
	case b.rise == nil:
		return pool.withStrand(a, idleA, b.floor, idleB)
	case a.rise == nil:
		return pool.withStrand(b, idleB, a.floor, idleA)
	}
	a.rise.setIdle(idleA)
	b.rise.setIdle(idleB)
	return pool.finished(pool.convolved(a.rise, b.rise))
}

// Beside is Parallel for states in which b has a running strand.
func (pool *Pool) Beside(a Curve, idleA int64, b Curve) Curve {
	// At this price no state gains by moving b's only strand to a.
	return pool.Parallel(a, idleA, b, b.First()-(a.Last()-idleA))
}

// withStrand is Parallel for a settled curve and a flat one.
func (pool *Pool) withStrand(c Curve, idle, peak, strandIdle int64) Curve {
	gain, t := peak-strandIdle, c.rise
	switch {
	case gain == 0:
		return c.Plus(peak)
	case t == nil:
		one, both := max(c.floor+strandIdle, idle+peak), c.floor+peak
		if one == both || pool.p == 1 {
			return Flat(one)
		}
		t = pool.take(3)
		t.offset, t.values[1], t.values[2] = one, 0, both-one
		return Curve{one, t}
	case len(t.values) > shortTable:
		strand := pool.take(2)
		strand.offset, strand.values[0], strand.values[1] = peak, -gain, 0
		t.setIdle(idle)
		return pool.finished(pool.convolved(t, strand))
	}
	if n := len(t.values); n <= pool.p {
		t = pool.lengthened(t, n+1)
		t.values[n] = t.values[n-1]
	}
	values, before := t.values[1:], idle-t.offset
	for i, value := range values {
		values[i], before = max(value, before+gain), value
	}
	t.offset += strandIdle
	t.concave = false
	return pool.finished(t)
}
