package witness

// series is a run of components, one after another.
type series struct {
	total Tally
	// best[i] has between 1 and i+1 running strands.
	best curve
}

// idle is the better of not started and finished.
func (x *series) idle() Tally {
	if x.total.Bytes > 0 {
		return x.total
	}
	return Tally{}
}

// Changing a shape costs its length. So a child whose curve is far shorter than the shape starts
// a new segment, which joins the one before when its own shape has grown comparable.
const (
	splitRatio = 16
	joinRatio  = 4
)

// scope folds the children of one sync, or the iterations of one loop, as they arrive.
type scope struct {
	// segments holds the children so far, in order, with ever shorter shapes.
	segments []segment
	// limit is the most entries in a shape.
	limit int
	// alone is a state of a loop in which only the first iteration runs.
	alone Tally
}

func (c *scope) reset(limit int, leastStep int64) {
	c.segments, c.limit, c.alone = c.segments[:0], limit, Tally{}
	c.push(leastStep)
}

func (c *scope) visit(visit func(*Ref)) {
	visit(&c.alone.Ref)
	for i := range c.segments {
		c.segments[i].visit(visit)
	}
}

func (c *scope) last() *segment { return &c.segments[len(c.segments)-1] }

func (c *scope) push(leastStep int64) {
	c.segments = extend(c.segments)
	c.last().reset(leastStep)
}

// extend lengthens a stack by one, reusing the element that was last there.
func extend[T segment | frame](stack []T) []T {
	if len(stack) < cap(stack) {
		return stack[:len(stack)+1]
	}
	var zero T
	return append(stack, zero)
}

// segmentFor returns the segment whose shape x is to change.
func (c *scope) segmentFor(x curve) *segment {
	if g := c.last(); len(g.shape) > splitRatio*len(x) {
		c.push(g.step())
	}
	return c.last()
}

// joinSegments joins the last segments while their shapes are comparable, or else all of them.
func (s *Search) joinSegments(c *scope, all bool) {
	for n := len(c.segments); n > 1; n-- {
		before, last := &c.segments[n-2], &c.segments[n-1]
		if !all && joinRatio*len(last.shape) < len(before.shape) {
			return
		}
		s.join(before, last, c.limit)
		c.segments = c.segments[:n-1]
	}
}

func (s *Search) addContinuation(c *scope, x *series) {
	g := c.last()
	g.ignoredLater = s.ledger.raise(g.ignoredLater, g.offset, x.best)
	g.offset = s.ledger.plus(g.offset, x.total)
	g.advance(s.ledger, x.total)
}

func (s *Search) addChild(c *scope, x *series, isLast bool) {
	l, idle := s.ledger, x.idle()
	if s.workFirst {
		idle = x.total
	}
	if g := c.last(); g.keepsShape(x.best, idle.Bytes, c.limit) {
		g.advance(l, x.total)
		g.ignoredLater = l.raise(g.ignoredLater, g.offset, x.best)
		g.suspendedLater.raise(l, g.offset, x.best)
		g.offset = l.plus(g.offset, idle)
		return
	}
	g := c.segmentFor(x.best)
	g.advance(l, x.total)
	s.catchUp(g)
	running := s.convolve(g.shape, x.best)
	g.ignored = l.raise(g.ignored, g.offset, running)
	if !g.twinned {
		g.suspended.raise(l, g.offset, running)
	}
	if !isLast {
		g.reshape(l, running, idle, c.limit)
		s.joinSegments(c, false)
	}
}

// closeScope returns the scope as one component, which is valid until the scope is reset.
func (s *Search) closeScope(c *scope) series {
	s.joinSegments(c, true)
	g := c.last()
	// A twin of the ignored states could not beat them.
	g.twinned = g.twinned && len(g.suspendedLater.curve) > 0
	s.catchUp(g)
	g.ignored = s.ledger.raise(g.ignored, g.suspended.lag, g.suspended.curve)
	return series{g.total, g.ignored}
}

func (s *Search) addIteration(c *scope, x *series, first bool) {
	l, idle := s.ledger, x.idle()
	if first {
		c.alone = x.best[0]
	} else {
		c.alone = l.plus(c.alone, idle)
	}
	g := c.last()
	g.advance(l, x.total)
	if g.keepsShape(x.best, idle.Bytes, c.limit) {
		g.offset = l.plus(g.offset, idle)
		return
	}
	g = c.segmentFor(x.best)
	g.reshape(l, s.convolve(g.shape, x.best), idle, c.limit)
	s.joinSegments(c, false)
}

// closeLoop is closeScope for a loop. Entries of the shape that are level with its first may have
// no running strand, so alone, which is worth at least as much, takes their place.
func (s *Search) closeLoop(c *scope) series {
	s.joinSegments(c, true)
	g := c.last()
	g.ignored = s.ledger.raise(append(g.ignored, c.alone), g.offset, g.shape[1:])
	return series{g.total, g.ignored}
}
