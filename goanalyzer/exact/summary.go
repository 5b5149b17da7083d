package exact

import (
	"cilkmem/goanalyzer/curve"
	"cilkmem/goanalyzer/event"
	"cilkmem/goanalyzer/internal/scratch"
)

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
	room      int // what the newest stretch can still take in
	filter    curve.Filter

	// unordered holds while no child has left or freed bytes. The three curves are then equal, and
	// the order of the children does not matter.
	unordered bool
	// Single strands wait here, after the stretches: in gains while unordered, and then in strands.
	gains   []int64
	strands strandRun

	// A loop is held as an unordered scope of its iterations' gains over their idle bytes.
	isLoop              bool
	loopIdle, loopTotal int64
}

func (s *summary) reset(isLoop bool) {
	*s = summary{pool: s.pool, stretches: s.stretches[:0], gains: s.gains, strands: s.strands, unordered: true, isLoop: isLoop}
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
	if s.unordered {
		if total == 0 && idle == 0 && beforeIsLower {
			s.pool.Discard(before.curve)
			s.addUnordered(child.curve, childIdle)
			return
		}
		s.endGains()
		s.unordered = false
	}
	absorbed := s.filter.Absorbs(child.curve, childIdle)
	if before.curve.IsFlat() && child.curve.IsFlat() {
		var gain int64
		if !absorbed {
			gain = child.curve.First() - childIdle
		}
		for !s.strands.add(before, child, childIdle, gain) {
			s.endStrands()
		}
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
	s.endStrands()
	s.push(&next)
}

// skim takes the scratch children that a batch begins with, if their order does not matter. It
// returns how many events they were.
func (s *summary) skim(batch []event.Event) (n int) {
	for ; s.unordered && n+1 < len(batch) && scratch.IsChild(&batch[n], &batch[n+1]); n += 2 {
		if peak := batch[n+1].Peak; !s.filter.AbsorbsStrand(peak) {
			s.addGain(peak)
		}
	}
	return n
}

func (s *summary) addIteration(x part) {
	idle := x.idle()
	s.loopIdle += idle
	s.loopTotal += x.total
	s.addUnordered(x.curve, idle)
}

// addUnordered takes what a child gains over its idle bytes.
func (s *summary) addUnordered(c curve.Curve, idle int64) {
	switch {
	case s.filter.Absorbs(c, idle):
		s.pool.Discard(c)
	case c.IsFlat():
		s.addGain(c.First() - idle)
	default:
		s.pushUnordered(c.Plus(-idle))
	}
}

func (s *summary) addGain(gain int64) {
	if s.gains = append(s.gains, gain); len(s.gains) == maxGains {
		s.endGains()
	}
}

func (s *summary) endGains() {
	if len(s.gains) > 0 {
		s.pool.Sort(s.gains)
		s.pushUnordered(s.pool.Strands(0, s.gains))
		s.gains = s.gains[:0]
	}
}

func (s *summary) pushUnordered(gains curve.Curve) {
	s.push(&stretch{partial: gains, ignoredIsPartial: true, suspendedIsPartial: true})
}

func (s *summary) endStrands() {
	if s.strands.used {
		next := s.strands.take(s.pool)
		s.push(&next)
	}
}

func (s *summary) push(next *stretch) {
	length := next.length()
	if s.room > 0 && length <= chunkValues {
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
	s.endGains()
	s.endStrands()
	for i := len(s.stretches) - 1; i >= 0; i-- {
		rest = s.stretches[i].join(s.pool, rest)
	}
	return part{rest.total + s.loopTotal, rest.curve.Plus(s.loopIdle)}
}
