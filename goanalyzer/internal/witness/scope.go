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

// lagging is a curve that still has to be shifted by lag.
type lagging struct {
	curve curve
	lag   Tally
}

func (c *lagging) settle(l *Ledger) curve {
	l.shift(c.curve, c.lag)
	c.lag = Tally{}
	return c.curve
}

func (c *lagging) advance(l *Ledger, by Tally) {
	if len(c.curve) > 0 {
		c.lag = l.plus(c.lag, by)
	}
}

func (c *lagging) raise(l *Ledger, offset Tally, x curve) {
	if c.curve.beatenBy(offset.Bytes-c.lag.Bytes, x) {
		c.curve = l.raise(c.settle(l), offset, x)
	}
}

// scope folds the children of one sync, or the iterations of one loop, as they arrive.
type scope struct {
	total Tally
	// offset + shape[i] is the best state so far with at most i running strands: the algorithm's
	// partial curve. Most children move only the offset.
	offset Tally
	shape  curve
	// leastStep is the least that the shape gains from one more strand.
	leastStep int64

	// In ignored states the rest of the scope has not started; in suspended ones it has finished.
	ignored   curve
	suspended lagging
	// These are yet to be convolved with the shape, which can wait until the shape changes.
	ignoredLater   curve
	suspendedLater lagging

	// alone is a state of a loop in which only the first iteration runs.
	alone Tally
}

func (c *scope) reset() {
	c.total, c.offset, c.alone, c.leastStep = Tally{}, Tally{}, Tally{}, 0
	c.shape = append(c.shape[:0], Tally{})
	c.ignored, c.ignoredLater = c.ignored[:0], c.ignoredLater[:0]
	c.suspended = lagging{curve: c.suspended.curve[:0]}
	c.suspendedLater = lagging{curve: c.suspendedLater.curve[:0]}
}

func (c *scope) visit(visit func(*Ref)) {
	for _, t := range [...]*Tally{&c.total, &c.offset, &c.alone, &c.suspended.lag, &c.suspendedLater.lag} {
		visit(&t.Ref)
	}
	for _, each := range [...]curve{c.shape, c.ignored, c.ignoredLater, c.suspended.curve, c.suspendedLater.curve} {
		each.visit(visit)
	}
}

// keepsShape reports whether running strands of x gains no more than they gain elsewhere, for a
// shape cut at limit entries.
func (c *scope) keepsShape(x curve, idle int64, limit int) bool {
	bound := idle
	for _, entry := range x[:min(len(x), limit-1)] {
		if bound += c.leastStep; entry.Bytes > bound {
			return false
		}
	}
	return true
}

// reshape takes in a component: running is the old shape convolved with its curve.
func (c *scope) reshape(l *Ledger, running curve, idle Tally, limit int) {
	if len(c.shape) == 1 {
		c.shape = append(c.shape, c.shape[0])
	}
	l.shift(c.shape, idle)
	rest := l.raise(c.shape[1:], Tally{}, running[:min(len(running), limit-1)])
	c.shape = append(c.shape[:1], rest...).trimmed()
	c.leastStep = 0
	if len(c.shape) == limit {
		c.leastStep = c.shape[1].Bytes - c.shape[0].Bytes
		for i := 2; i < limit; i++ {
			c.leastStep = min(c.leastStep, c.shape[i].Bytes-c.shape[i-1].Bytes)
		}
	}
}

// advance accounts for a finished component in all states that come before it.
func (c *scope) advance(l *Ledger, total Tally) {
	if total == (Tally{}) {
		return
	}
	c.total = l.plus(c.total, total)
	c.suspended.advance(l, total)
	c.suspendedLater.advance(l, total)
}

func (s *Search) addContinuation(c *scope, x *series) {
	c.ignoredLater = s.ledger.raise(c.ignoredLater, c.offset, x.best)
	c.offset = s.ledger.plus(c.offset, x.total)
	c.advance(s.ledger, x.total)
}

func (s *Search) addChild(c *scope, x *series) {
	l, idle := s.ledger, x.idle()
	if s.workFirst {
		idle = x.total
	}
	c.advance(l, x.total)
	// A scope's shape leaves one processor for the strand that comes later.
	if c.keepsShape(x.best, idle.Bytes, s.processors) {
		c.ignoredLater = l.raise(c.ignoredLater, c.offset, x.best)
		c.suspendedLater.raise(l, c.offset, x.best)
		c.offset = l.plus(c.offset, idle)
		return
	}
	s.catchUp(c)
	running := s.convolve(c.shape, x.best)
	c.ignored = l.raise(c.ignored, c.offset, running)
	c.suspended.raise(l, c.offset, running)
	c.reshape(l, running, idle, s.processors)
}

// catchUp does the convolutions that were put off.
func (s *Search) catchUp(c *scope) {
	if len(c.ignoredLater) > 0 {
		c.ignored = s.ledger.raise(c.ignored, Tally{}, s.convolve(c.shape, c.ignoredLater))
		c.ignoredLater = c.ignoredLater[:0]
	}
	if later := &c.suspendedLater; len(later.curve) > 0 {
		c.suspended.raise(s.ledger, Tally{}, s.convolve(c.shape, later.settle(s.ledger)))
		later.curve = later.curve[:0]
	}
}

// closeScope returns the scope's curve, which is valid until the scope is reset.
func (s *Search) closeScope(c *scope) curve {
	s.catchUp(c)
	c.ignored = s.ledger.raise(c.ignored, c.suspended.lag, c.suspended.curve)
	return c.ignored
}

func (s *Search) addIteration(c *scope, x *series, first bool) {
	l, idle := s.ledger, x.idle()
	c.total = l.plus(c.total, x.total)
	if first {
		c.alone = x.best[0]
	} else {
		c.alone = l.plus(c.alone, idle)
	}
	if c.keepsShape(x.best, idle.Bytes, s.processors+1) {
		c.offset = l.plus(c.offset, idle)
	} else {
		c.reshape(l, s.convolve(c.shape, x.best), idle, s.processors+1)
	}
}

// closeLoop is closeScope for a loop. Entries of the shape that are level with its first may have
// no running strand, so alone, which is worth at least as much, takes their place.
func (s *Search) closeLoop(c *scope) curve {
	c.ignored = append(c.ignored, c.alone)
	if len(c.shape) > 1 {
		c.ignored = s.ledger.raise(c.ignored, c.offset, c.shape[1:])
	}
	return c.ignored
}
