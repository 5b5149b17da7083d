package exact

import "cilkmem/goanalyzer/curve"

// chunkValues is how much curve the newest stretch takes in, child by child, before it is closed.
const chunkValues = 24

// A summary holds a long scope or loop in memory proportional to p.
//
// Its stretches halve in length from the oldest to the newest, and merge like the digits of a
// binary counter, so a child is never convolved with a curve much longer than its own. Once the
// oldest has p strands' worth, most children are too small to change it, and are filtered out.
type summary struct {
	pool      *curve.Pool
	stretches []stretch
	room      int          // what the newest stretch can still take in
	quiet     quietStretch // follows the stretches
	filter    curve.Filter
	// unordered holds while no child has left or freed bytes. The three curves are then equal, and
	// the order of the children does not matter.
	unordered bool

	// A loop is held as an unordered scope of its iterations' gains over their idle bytes.
	isLoop              bool
	loopIdle, loopTotal int64
}

func (s *summary) reset(isLoop bool) {
	*s = summary{pool: s.pool, stretches: s.stretches[:0], unordered: true, isLoop: isLoop}
}

// add takes a child and the continuation before it.
func (s *summary) add(before, child part, childIdle int64) {
	if s.isLoop {
		if before != (part{}) {
			s.addIteration(before)
		}
		s.addIteration(child)
		return
	}
	total, idle := before.total+child.total, before.total+childIdle
	beforeIsLower := before.curve.Last() <= before.total+child.curve.First()
	s.unordered = s.unordered && total == 0 && idle == 0 && beforeIsLower
	absorbed := s.filter.Absorbs(child.curve, childIdle)
	switch {
	case absorbed && s.unordered:
		s.pool.Discard(before.curve)
		s.pool.Discard(child.curve)
		return
	case absorbed && before.curve.IsFlat() && child.curve.IsFlat():
		s.quiet.add(before, child, childIdle)
		return
	}
	next := stretch{total: total, idle: idle, partial: child.curve.Plus(before.total),
		ignoredIsPartial: beforeIsLower, suspendedIsPartial: true}
	if beforeIsLower {
		s.pool.Discard(before.curve)
	} else {
		next.ignored = s.pool.Max(before.curve, s.pool.Clone(next.partial))
	}
	if absorbed {
		next = stretch{total: total, idle: idle,
			partial: curve.Flat(idle), ignored: next.takeIgnored(s.pool), suspended: next.partial}
	}
	s.endQuiet()
	s.push(&next)
}

func (s *summary) addIteration(x part) {
	idle := x.idle()
	s.loopIdle += idle
	s.loopTotal += x.total
	if s.filter.Absorbs(x.curve, idle) {
		s.pool.Discard(x.curve)
		return
	}
	s.push(&stretch{partial: x.curve.Plus(-idle), ignoredIsPartial: true, suspendedIsPartial: true})
}

func (s *summary) endQuiet() {
	if s.quiet.used {
		quiet := s.quiet.stretch()
		s.quiet = quietStretch{}
		s.push(&quiet)
	}
}

func (s *summary) push(next *stretch) {
	length := next.length()
	if s.room > 0 {
		s.stretches[len(s.stretches)-1].extend(s.pool, next)
	} else {
		s.stretches, s.room = append(s.stretches, *next), chunkValues
	}
	if s.room -= length; s.room <= 0 {
		s.carry()
	}
}

// carry merges the newest stretches until each is less than half as long as the one before.
func (s *summary) carry() {
	n := len(s.stretches)
	for ; n > 1 && 2*s.stretches[n-1].length() > s.stretches[n-2].length(); n-- {
		s.stretches[n-2].extend(s.pool, &s.stretches[n-1])
	}
	s.stretches = s.stretches[:n]
	if n == 1 {
		s.pool.Fit(&s.filter, s.stretches[0].partial, s.stretches[0].idle)
	}
}

// join takes what follows the last child and returns the whole scope or loop.
func (s *summary) join(rest part) part {
	if s.isLoop {
		s.addIteration(rest)
		rest = part{}
	}
	s.endQuiet()
	for i := len(s.stretches) - 1; i >= 0; i-- {
		rest = s.stretches[i].join(s.pool, rest)
	}
	return part{rest.total + s.loopTotal, rest.curve.Plus(s.loopIdle)}
}
