package exact

import "cilkmem/goanalyzer/curve"

// A stretch describes consecutive children of a scope, each with the continuation before it,
// without knowing what the rest of the scope does. Its three curves are its states in which the
// rest has a running strand (partial), has not started (ignored), or has finished (suspended, less
// the total of the rest).
type stretch struct {
	total int64
	idle  int64 // partial with no running strand
	// Where a flag says that a curve equals partial, which is usual, that curve is not stored.
	partial, ignored, suspended          curve.Curve
	ignoredIsPartial, suspendedIsPartial bool
}

func (x *stretch) length() int { return max(x.partial.Len(), x.ignored.Len(), x.suspended.Len()) }

func (x *stretch) takeIgnored(pool *curve.Pool) curve.Curve {
	if x.ignoredIsPartial {
		return pool.Clone(x.partial)
	}
	return x.ignored
}

func (x *stretch) takeSuspended(pool *curve.Pool) curve.Curve {
	if x.suspendedIsPartial {
		return pool.Clone(x.partial)
	}
	return x.suspended
}

// extend appends the stretch that comes next, and uses it up.
func (x *stretch) extend(pool *curve.Pool, y *stretch) {
	if !x.ignoredIsPartial || !y.ignoredIsPartial || y.idle != 0 {
		x.ignored = pool.Max(x.takeIgnored(pool), pool.Beside(pool.Clone(x.partial), x.idle, y.takeIgnored(pool)))
		x.ignoredIsPartial = false
	}
	if !x.suspendedIsPartial || !y.suspendedIsPartial || y.idle != y.total {
		x.suspended = pool.Max(x.takeSuspended(pool).Plus(y.total),
			pool.Beside(pool.Clone(x.partial), x.idle, y.takeSuspended(pool)))
		x.suspendedIsPartial = false
	}
	x.partial = pool.Parallel(x.partial, x.idle, y.partial, y.idle)
	x.total += y.total
	x.idle += y.idle
}

// join returns the stretch together with the rest of its scope, and uses both up.
func (x *stretch) join(pool *curve.Pool, rest part) part {
	var c curve.Curve
	switch {
	case x.ignoredIsPartial && x.suspendedIsPartial:
		c = pool.Parallel(x.partial, x.idle, rest.curve, rest.idle())
	case x.ignoredIsPartial:
		c = pool.Max(pool.Parallel(x.partial, x.idle, rest.curve, 0), x.suspended.Plus(rest.total))
	case x.suspendedIsPartial:
		c = pool.Max(pool.Parallel(x.partial, x.idle, rest.curve, rest.total), x.ignored)
	default:
		c = pool.Max(pool.Beside(x.partial, x.idle, rest.curve), pool.Max(x.ignored, x.suspended.Plus(rest.total)))
	}
	return part{x.total + rest.total, c}
}
