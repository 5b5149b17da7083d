package witness

import (
	"slices"

	"cilkmem/goanalyzer/event"
)

type frameKind uint8

const (
	taskFrame frameKind = iota
	scopeFrame
	loopFrame
)

// frame is an open task, scope or loop.
type frame struct {
	// series is a task's body, or what a scope or loop has run since its last child.
	series
	kind frameKind
	// scope is in use unless the frame is a task.
	scope *scope
	// One more processor gains more than this in the earlier children of an enclosing scope. A
	// second strand that gains no more here is in no worst case, which keeps most curves short.
	outerStep int64
}

// MaxProcessors keeps the states, each of which may name every key, within a modest memory.
const MaxProcessors = 1 << 14

// spareFrames is how many closed frames keep their storage for reuse. Were there no limit,
// unwinding a deep nest would leave a full-length curve at every level.
const spareFrames = 64

// Search follows a well-formed stream and keeps one worst-case state for each processor count.
// A state's Ref is the sum of the peak Refs of its running strands and the total Refs of its
// finished ones.
type Search struct {
	ledger     *Ledger
	processors int
	workFirst  bool
	frames     []frame
	convolver  convolver
	// settled counts the frames that have not changed since the last compaction.
	settled int
}

// NewSearch returns a search for up to processors >= 1 running strands.
func NewSearch(l *Ledger, processors int, s event.Scheduler) *Search {
	return &Search{ledger: l, processors: processors, workFirst: s == event.WorkFirst, frames: make([]frame, 1)}
}

// Run adds a strand, or the next piece of one. Empty strands may be left out.
func (s *Search) Run(total, peak Tally) {
	f := s.top()
	// A strand that never rises is no better than the state before it, if there is one.
	if peak.Bytes > 0 || len(f.best) == 0 && f.kind != scopeFrame {
		f.best = s.ledger.raise(f.best, f.total, curve{peak})
	}
	f.total = s.ledger.plusTotal(f.total, total)
}

// Step takes an event's structural step.
func (s *Search) Step(op event.Op, arg uint32) {
	switch op {
	case event.Spawn:
		for range arg {
			s.push()
		}
	case event.EndFirstChild:
		s.addChild(s.open(scopeFrame), s.top().body(), false)
		s.top().clear()
	case event.EndFirstIteration:
		s.addIteration(s.open(loopFrame), s.top().body(), true)
		s.top().clear()
	case event.EndChild:
		parent := &s.frames[len(s.frames)-2]
		s.endGap(parent)
		if child := s.top().body(); parent.kind == loopFrame {
			s.addIteration(parent.scope, child, false)
		} else {
			s.addChild(parent.scope, child, false)
		}
		s.pop()
	case event.Sync:
		s.sync()
	}
}

// EndLastChild is a step that ends a task and then Sync, with nothing between. It saves the work
// that only later children would need.
func (s *Search) EndLastChild(op event.Op) {
	switch parent := &s.frames[len(s.frames)-2]; {
	case op == event.EndFirstChild:
		s.leave(*s.top().body()) // an only child is like a call
		return
	case op == event.EndChild && parent.kind == scopeFrame:
		s.endGap(parent)
		s.addChild(parent.scope, s.top().body(), true)
		s.pop()
	default:
		s.Step(op, 0)
	}
	s.sync()
}

// Best returns the worst-case states for 1, 2, ... processors, up to where more make no
// difference. It panics if a task or scope is still open, as the answer would be too low.
func (s *Search) Best() []Tally {
	if len(s.frames) > 1 {
		panic("the event stream has a task or scope that is still open")
	}
	return s.top().body().best
}

// CopyBytes returns a search that goes on from here with another ledger. Its states have the same
// bytes, but nothing explains those that came before.
func (s *Search) CopyBytes(l *Ledger) *Search {
	c := &Search{ledger: l, processors: s.processors, workFirst: s.workFirst, frames: slices.Clone(s.frames)}
	for i := range c.frames {
		f := &c.frames[i]
		if f.best = slices.Clone(f.best); f.kind == taskFrame {
			f.scope = nil
			continue
		}
		f.scope = new(*f.scope)
		f.scope.segments = slices.Clone(f.scope.segments)
		for j := range f.scope.segments {
			for _, own := range f.scope.segments[j].curves() {
				*own = slices.Clone(*own)
			}
		}
	}
	c.roots(true, func(r *Ref) { *r = 0 })
	return c
}

// Compact compacts the ledger, and keeps the caller's Refs besides those of the search.
func (s *Search) Compact(kept ...*Ref) {
	s.ledger.compact(func(all bool, visit func(*Ref)) {
		for _, r := range kept {
			visit(r)
		}
		s.roots(all, visit)
	})
	s.settled = s.outOfReach()
}

// outOfReach counts the frames that the next step cannot change.
func (s *Search) outOfReach() int { return max(0, len(s.frames)-2) }

func (s *Search) roots(all bool, visit func(*Ref)) {
	if all {
		s.settled = 0
	}
	for i := s.settled; i < len(s.frames); i++ {
		f := &s.frames[i]
		visit(&f.total.Ref)
		f.best.visit(visit)
		if f.kind != taskFrame {
			f.scope.visit(visit)
		}
	}
}

func (s *Search) convolve(a, b curve) curve {
	return s.convolver.convolve(s.ledger, a, b, s.processors)
}

func (s *Search) top() *frame { return &s.frames[len(s.frames)-1] }

func (f *frame) clear() { f.total, f.best = Tally{}, f.best[:0] }

func (s *Search) push() {
	parent := s.top()
	step := parent.outerStep
	if parent.kind != taskFrame {
		step = max(step, parent.scope.last().step()-1)
	}
	s.frames = extend(s.frames)
	f := s.top()
	f.kind, f.outerStep = taskFrame, step
	f.clear()
}

func (s *Search) pop() {
	if far := len(s.frames) + spareFrames; far < cap(s.frames) {
		s.frames[:far+1][far].release(&s.ledger.spares)
	}
	s.frames = s.frames[:len(s.frames)-1]
	s.settled = min(s.settled, s.outOfReach())
}

func (f *frame) release(to *spares) {
	to.keep(f.best)
	if f.scope != nil {
		for _, c := range f.scope.segments[0].curves() {
			to.keep(*c)
		}
	}
	*f = frame{}
}

// open turns the frame of a first child into that of its scope.
func (s *Search) open(kind frameKind) *scope {
	f := s.top()
	if f.scope == nil {
		f.scope = new(scope)
	}
	f.kind = kind
	if kind == loopFrame {
		// A loop finds its best single strand in its shape, so no outer step may keep one out.
		f.scope.reset(s.processors+1, 0)
	} else {
		// The shape of a scope leaves one processor for the strand that comes later.
		f.scope.reset(s.processors, f.outerStep)
	}
	return f.scope
}

// body returns what an ended task ran. One that ran no strand still has the empty state.
func (f *frame) body() *series {
	if len(f.best) == 0 {
		f.best = append(f.best, Tally{})
	}
	return &f.series
}

// endGap folds in what a scope or loop has run since its last child.
func (s *Search) endGap(f *frame) {
	switch {
	case len(f.best) == 0 && f.total == (Tally{}):
		return
	case f.kind == loopFrame:
		s.addIteration(f.scope, &f.series, false)
	default:
		s.addContinuation(f.scope, &f.series)
	}
	f.clear()
}

func (s *Search) sync() {
	f := s.top()
	s.endGap(f)
	if f.kind == loopFrame {
		s.leave(s.closeLoop(f.scope))
	} else {
		s.leave(s.closeScope(f.scope))
	}
}

// leave closes the innermost frame, which has run x.
func (s *Search) leave(x series) {
	parent := &s.frames[len(s.frames)-2]
	parent.best = s.ledger.raise(parent.best, parent.total, x.best)
	parent.total = s.ledger.plus(parent.total, x.total)
	s.pop()
}
