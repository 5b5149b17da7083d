package witness

import "slices"

// curve lists the best states for successive numbers of running strands. It never falls, and its
// last entry stands for all later ones. An empty curve has no state at all.
type curve []Tally

func (c curve) visit(visit func(*Ref)) {
	for i := range c {
		visit(&c[i].Ref)
	}
}

// trimmed cuts the curve where it stops rising.
func (c curve) trimmed() curve {
	for len(c) > 1 && c[len(c)-1].Bytes == c[len(c)-2].Bytes {
		c = c[:len(c)-1]
	}
	return c
}

func (c curve) isConcave() bool {
	for i := 2; i < len(c); i++ {
		if c[i].Bytes-c[i-1].Bytes > c[i-1].Bytes-c[i-2].Bytes {
			return false
		}
	}
	return true
}

// beatenBy reports whether offset + x is higher than c anywhere.
func (c curve) beatenBy(offset int64, x curve) bool {
	if len(c) == 0 {
		return len(x) > 0
	}
	for i := range x {
		if offset+x[i].Bytes > c[min(i, len(c)-1)].Bytes {
			return true
		}
	}
	return false
}

// shift adds offset to every entry.
func (l *Ledger) shift(c curve, offset Tally) {
	if offset == (Tally{}) {
		return
	}
	// This is plus, with the ledger in local variables and its room made first.
	added, next := 0, l.first+Ref(len(l.nodes))
	l.nodes = slices.Grow(l.nodes, len(c))
	room := l.nodes[len(l.nodes) : len(l.nodes)+len(c)]
	for i := range c {
		entry := &c[i]
		entry.Bytes += offset.Bytes
		if entry.Ref == 0 || offset.Ref == 0 {
			entry.Ref |= offset.Ref
		} else {
			n := &room[added]
			n.left, n.right, n.from, n.to = entry.Ref, offset.Ref, 0, 0
			entry.Ref = next + Ref(added)
			added++
		}
	}
	l.nodes = l.nodes[:len(l.nodes)+added]
}

// raise returns max(c, offset + x) in c's storage. A tie goes to the side that won the entry
// before, so that neighbouring states resemble each other, and at first to c.
func (l *Ledger) raise(c curve, offset Tally, x curve) curve {
	if len(x) == 0 {
		return c
	}
	// Most curves are those of one strand.
	if len(x) == 1 && len(c) <= 1 {
		if len(c) == 0 || offset.Bytes+x[0].Bytes > c[0].Bytes {
			return append(c[:0], l.plus(offset, x[0]))
		}
		return c
	}
	if cap(c) < len(x) {
		c = l.spares.withRoom(c, len(x))
	}
	if len(c) == 0 {
		c = append(c, x...)
		l.shift(c, offset)
		return c
	}
	shared, winning := min(len(c), len(x)), false
	for i, entry := range x[:shared] {
		bytes := offset.Bytes + entry.Bytes
		winning = bytes > c[i].Bytes || winning && bytes == c[i].Bytes
		if winning {
			c[i] = l.plus(offset, entry)
		}
	}
	// Beyond its end c is level, so x wins for good once it has won.
	for last := c[shared-1]; !winning && len(c) < len(x); {
		if winning = offset.Bytes+x[len(c)].Bytes > last.Bytes; !winning {
			c = append(c, last)
		}
	}
	if from := len(c); from < len(x) {
		c = append(c, x[from:]...)
		l.shift(c[from:], offset)
	}
	if winning {
		last := c[len(x)-1]
		for i := len(x); i < len(c) && c[i].Bytes <= last.Bytes; i++ {
			c[i] = last
		}
	}
	return c.trimmed()
}

// lagging is a curve that still has to be shifted by lag.
type lagging struct {
	curve curve
	lag   Tally
}

func (c *lagging) advance(l *Ledger, by Tally) {
	if len(c.curve) > 0 {
		c.lag = l.plus(c.lag, by)
	}
}

func (c *lagging) raise(l *Ledger, offset Tally, x curve) {
	if c.curve.beatenBy(offset.Bytes-c.lag.Bytes, x) {
		l.shift(c.curve, c.lag)
		c.curve, c.lag = l.raise(c.curve, offset, x), Tally{}
	}
}

func (c *lagging) clear() { c.curve, c.lag = c.curve[:0], Tally{} }
