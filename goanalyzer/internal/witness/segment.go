package witness

import "math"

// segment is the online algorithm's state for a run of consecutive children of one scope.
// Loops use only the total, the offset and the shape.
type segment struct {
	total Tally
	// offset + shape[i] is the best state with at most i running strands, given that a later one
	// runs too: the partial curve. Most children move only the offset.
	offset Tally
	shape  curve
	// One more processor gains at least leastStep in this segment, an earlier one or an outer scope.
	// Read it through step, which first looks at a shape that is new and full.
	leastStep    int64
	isNewAndFull bool

	// In ignored states the rest of the scope has not started; in suspended ones it has finished.
	ignored   curve
	suspended lagging
	// While twinned is set, the suspended states are the ignored ones and are not stored. That
	// lasts as long as the children free all that they allocate, as most do.
	twinned bool
	// These are yet to be convolved with the shape, which can wait until the shape changes.
	ignoredLater   curve
	suspendedLater lagging
}

func (g *segment) reset(leastStep int64) {
	g.total, g.offset, g.leastStep, g.isNewAndFull = Tally{}, Tally{}, leastStep, false
	g.shape = append(g.shape[:0], Tally{})
	g.ignored, g.ignoredLater = g.ignored[:0], g.ignoredLater[:0]
	g.twinned = true
	g.suspended.clear()
	g.suspendedLater.clear()
}

// untwin must come before a change to only one of ignored and suspended.
func (g *segment) untwin(l *Ledger) {
	if g.twinned {
		g.twinned, g.suspended.curve = false, l.raise(g.suspended.curve, Tally{}, g.ignored)
	}
}

func (g *segment) visit(visit func(*Ref)) {
	for _, t := range [...]*Tally{&g.total, &g.offset, &g.suspended.lag, &g.suspendedLater.lag} {
		visit(&t.Ref)
	}
	for _, c := range g.curves() {
		c.visit(visit)
	}
}

func (g *segment) curves() [5]*curve {
	return [...]*curve{&g.shape, &g.ignored, &g.ignoredLater, &g.suspended.curve, &g.suspendedLater.curve}
}

// keepsShape reports whether processors gain no more in x than they do elsewhere, for a shape of
// at most limit entries.
func (g *segment) keepsShape(x curve, idle int64, limit int) bool {
	bound, step := idle, g.step()
	for _, entry := range x[:min(len(x), limit-1)] {
		if bound += step; entry.Bytes > bound {
			return false
		}
	}
	return true
}

// reshape takes in a child. running is the shape convolved with the child's curve.
func (g *segment) reshape(l *Ledger, running curve, idle Tally, limit int) {
	// With room for the result, raise works in place.
	g.shape = l.spares.withRoom(g.shape, 1+len(running))
	if len(g.shape) == 1 {
		g.shape[0] = l.plus(g.shape[0], idle)
		g.shape = append(g.shape, running[:min(len(running), limit-1)]...)
	} else {
		l.shift(g.shape, idle)
		rest := l.raise(g.shape[1:], Tally{}, running[:min(len(running), limit-1)])
		g.shape = g.shape[:1+len(rest)]
	}
	g.shapeChanged(limit)
}

func (g *segment) shapeChanged(limit int) {
	g.shape = g.shape.trimmed()
	g.isNewAndFull = len(g.shape) >= limit
}

// step returns leastStep. Most scopes end before anything asks for it.
func (g *segment) step() int64 {
	if g.isNewAndFull {
		g.findLeastStep()
	}
	return g.leastStep
}

func (g *segment) findLeastStep() {
	least := int64(math.MaxInt64)
	for i := 1; i < len(g.shape); i++ {
		least = min(least, g.shape[i].Bytes-g.shape[i-1].Bytes)
	}
	g.leastStep, g.isNewAndFull = max(g.leastStep, least), false
}

// advance adds a finished component to the states in which all that follows has finished.
func (g *segment) advance(l *Ledger, total Tally) {
	if total == (Tally{}) {
		return
	}
	g.total = l.plus(g.total, total)
	if len(g.ignored) > 0 {
		g.untwin(l)
	}
	g.suspended.advance(l, total)
	g.suspendedLater.advance(l, total)
}

// catchUp does the convolutions that were put off.
func (s *Search) catchUp(g *segment) {
	// In a deep recursion, one more strand seldom beats the many below it.
	if later := g.ignoredLater; len(later) > 1 || len(later) == 1 && g.ignored.beatenBy(later[0].Bytes, g.shape) {
		g.untwin(s.ledger)
		g.ignored = s.ledger.raise(g.ignored, Tally{}, s.convolve(g.shape, later))
	}
	g.ignoredLater = g.ignoredLater[:0]
	if later := &g.suspendedLater; len(later.curve) > 0 {
		g.untwin(s.ledger)
		g.suspended.raise(s.ledger, later.lag, s.convolve(g.shape, later.curve))
		later.clear()
	}
}

// join folds into g the segment that follows it.
func (s *Search) join(g, next *segment, limit int) {
	l := s.ledger
	s.catchUp(next)
	next.untwin(l)
	g.advance(l, next.total)
	g.ignoredLater = l.raise(g.ignoredLater, g.offset, next.ignored)
	g.suspendedLater.raise(l, l.plus(g.offset, next.suspended.lag), next.suspended.curve)
	s.catchUp(g)
	g.offset = l.plus(g.offset, next.offset)
	g.leastStep = g.step() // while the old shape is still there
	g.shape = append(g.shape[:0], s.convolver.convolve(l, g.shape, next.shape, limit)...)
	g.shapeChanged(limit)
}
