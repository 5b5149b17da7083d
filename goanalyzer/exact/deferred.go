package exact

import "cilkmem/goanalyzer/curve"

// longCurve is the length from which a curve is set aside.
const longCurve = 256

// A deferred curve is a long one that is set aside from its entry. Unwinding a deep recursion puts
// a few strands beside it at every level, and a pass over it each time would make that quadratic.
// Those strands are gathered in a short curve instead, and applied together.
//
// The entry's own curve keeps the states in which long has no running strand.
type deferred struct {
	entry        int // an index into the stack
	long, beside curve.Curve
	besideIdle   int64
}

// hasDeferred reports whether an entry from first on has a deferred curve.
func (a *Analyzer) hasDeferred(first int) bool {
	return len(a.deferred) > 0 && a.deferred[len(a.deferred)-1].entry >= first
}

// setAside defers the curve of the last entry.
func (a *Analyzer) setAside() {
	last := len(a.stack) - 1
	a.restore(last)
	top := &a.stack[last]
	a.deferred = append(a.deferred, deferred{entry: last, long: top.curve})
	top.curve = curve.Flat(top.curve.First())
}

// restore gives the entries from first on their whole curves.
func (a *Analyzer) restore(first int) {
	for ; a.hasDeferred(first); a.deferred = a.deferred[:len(a.deferred)-1] {
		d := &a.deferred[len(a.deferred)-1]
		owner := &a.stack[d.entry]
		owner.curve = a.pool.Max(owner.curve, a.pool.Beside(d.beside, d.besideIdle, d.long))
	}
}

// handOver prepares for the sync of the scope whose entries begin at first, one of which has a
// deferred curve. It passes that curve on to the entry before them, or else restores it.
func (a *Analyzer) handOver(first int) {
	d, entries := &a.deferred[len(a.deferred)-1], a.stack[first:]
	short := d.beside.Len()
	for i := range entries {
		short += entries[i].curve.Len()
	}
	// At about the square root, carrying the short curves costs as much as applying them.
	top, isAlone := &entries[len(entries)-1], len(a.deferred) == 1 || a.deferred[len(a.deferred)-2].entry < first-1
	if top.summarized || !isAlone || short*short > 16*d.long.Len() {
		a.restore(first)
		return
	}
	at := d.entry - first
	for i := range entries {
		switch x := entries[i].part; {
		case top.inLoop && i != at:
			d.putBeside(a.pool, a.pool.Clone(x.curve), x.idle())
		case i < at && i%2 == 0:
			d.putBeside(a.pool, a.pool.Clone(x.curve), a.childIdle(x))
		case i < at:
			d.putAfter(x.total)
		}
	}
	if !top.inLoop && at%2 == 0 {
		rest := a.continuation(entries[at+1:])
		d.putBeside(a.pool, rest.curve, rest.idle())
	}
	d.putAfter(a.stack[first-1].total)
	d.entry = first - 1
}

// continuation returns all that follows a child as one part, and does not use the entries up.
func (a *Analyzer) continuation(entries []entry) part {
	a.copies = append(a.copies[:0], entries...)
	for i := range a.copies {
		a.copies[i].curve = a.pool.Clone(a.copies[i].curve)
	}
	if len(entries) == 1 {
		return a.copies[0].part
	}
	return a.series(a.copies[0].part, a.joinScope(a.copies[1:]))
}

func (d *deferred) putBeside(pool *curve.Pool, c curve.Curve, idle int64) {
	d.beside = pool.Parallel(d.beside, d.besideIdle, c, idle)
	d.besideIdle += idle
}

// putAfter accounts for bytes that must come before the long curve's strands.
func (d *deferred) putAfter(total int64) {
	d.beside = d.beside.Plus(total)
	d.besideIdle += total
}
