// Package exact computes the memory high-water mark H(p) of a stream, for every p up to a limit.
//
// It works online, in memory proportional to p times the nesting depth, and less when few strands
// can run at once. Scopes with concave curves are folded as they end, and need no convolution. Any
// other with few children keeps them until its sync, when their totals are known and each costs one
// convolution. A longer one is summarized as it goes.
package exact

import (
	"slices"

	"cilkmem/goanalyzer/curve"
	"cilkmem/goanalyzer/event"
)

// A scope or loop is summarized once it has more children, or longer curves, than this.
const (
	maxKeptChildren = 16
	maxKeptValues   = 1 << 14
)

// maxDeferredChildren bounds the deferred curves of one scope, which maxKeptValues does not count.
const maxDeferredChildren = 3

// A part is a finished piece of a program, or as much of one as has run.
type part struct {
	total int64
	curve curve.Curve
}

func (x part) idle() int64 { return max(0, x.total) }

// An entry is a task, or the continuation that follows a child. A continuation also describes the
// scope so far, whose children and earlier continuations alternate below it on the stack.
type entry struct {
	part
	keptValues int32 // the length of the curves that the scope has on the stack
	children   uint8 // on the stack
	summarized bool  // and so has no children on the stack
	inLoop     bool
}

// An Analyzer consumes one well-formed stream.
type Analyzer struct {
	p         int
	workFirst bool
	pool      *curve.Pool
	stack     []entry    // strands go to the last entry
	summaries []*summary // of open scopes, innermost last; those beyond its length are for reuse

	deferred  []deferred // in the order of their entries
	longCurve int
	copies    []entry // scratch space

	live, peak int64 // of the one-worker run

	folder   folder                // holds the newest events
	unfolded [maxSteps]event.Event // scratch space
}

// New returns an analyzer for 1 to p processors. It panics unless p is from 1 to 2^30.
func New(p int, s event.Scheduler) *Analyzer {
	return &Analyzer{p: p, workFirst: s == event.WorkFirst, pool: curve.NewPool(p),
		stack: make([]entry, 1, 64), longCurve: longCurve, folder: folder{p: p, workFirst: s == event.WorkFirst}}
}

// Feed takes the next events.
func (a *Analyzer) Feed(batch []event.Event) {
	for piece := range slices.Chunk(batch, event.PieceLength) {
		live, peak := a.live, a.peak
		for i := range piece {
			live, peak = live+piece[i].Total, max(peak, live+piece[i].Peak)
		}
		a.live, a.peak = live, peak
		// With no sync there is nothing to fold, as in a long loop.
		if !event.Has(piece, event.Sync) {
			a.emptyFolder()
			a.take(piece)
			continue
		}
		for len(piece) > 0 {
			n, isFull := a.folder.feed(piece)
			if piece = piece[n:]; isFull {
				a.emptyFolder()
			}
		}
	}
}

// take puts events on the stack.
func (a *Analyzer) take(batch []event.Event) {
	for i := 0; i < len(batch); i++ {
		e := &batch[i]
		top := &a.stack[len(a.stack)-1]
		top.curve.RaiseTo(top.total + e.Peak)
		top.total += e.Total
		switch e.Op {
		case event.Spawn:
			if top.summarized && top.part == (part{}) && !a.hasDeferred(len(a.stack)-1) {
				if n := a.summaries[len(a.summaries)-1].skim(batch[i:]); n > 0 {
					i += n - 1
					continue
				}
			}
			for range e.Arg {
				a.push()
			}
		case event.EndFirstChild, event.EndFirstIteration:
			next := a.push()
			next.children, next.inLoop = 1, e.Op == event.EndFirstIteration
		case event.EndChild:
			a.endChild()
		case event.Sync:
			a.sync()
		}
	}
}

// push returns a new entry to fill in. Building it elsewhere and copying it stalls the processor.
func (a *Analyzer) push() *entry {
	a.stack = append(a.stack, entry{})
	return &a.stack[len(a.stack)-1]
}

// HighWater returns H(1) to H(p) of a finished stream. For [event.WorkFirst], H(1) is the serial
// peak.
func (a *Analyzer) HighWater() []int64 {
	highWater := make([]int64, a.p)
	a.emptyFolder()
	a.restore(0)
	a.stack[0].curve.Fill(highWater)
	if a.workFirst {
		highWater[0] = a.peak
	}
	return highWater
}

// SerialPeak returns the peak of the one-worker run so far.
func (a *Analyzer) SerialPeak() int64 { return a.peak }

// childIdle returns what a child with no running strand holds while its continuation has one.
func (a *Analyzer) childIdle(child part) int64 {
	if a.workFirst {
		return child.total
	}
	return child.idle()
}

func (a *Analyzer) endChild() {
	last := len(a.stack) - 1
	before, child := &a.stack[last-1], &a.stack[last]
	if a.hasDeferred(last-1) && (before.summarized || before.children >= maxDeferredChildren) {
		a.restore(last - 1)
	}
	if before.summarized {
		a.summaries[len(a.summaries)-1].add(before.part, child.part, a.childIdle(child.part))
		before.part = part{}
		a.stack = a.stack[:last]
		return
	}
	kept := int(before.keptValues) + before.curve.Len() + child.curve.Len()
	if before.children < maxKeptChildren && kept < maxKeptValues {
		next := a.push()
		next.keptValues, next.children, next.inLoop = int32(kept), before.children+1, before.inLoop
		return
	}
	a.summarize(int(before.children)+1, before.inLoop)
}

// summarize moves a scope's children from the stack to a new summary.
func (a *Analyzer) summarize(children int, inLoop bool) {
	n := len(a.summaries)
	if n == cap(a.summaries) {
		a.summaries = append(a.summaries, nil)
	}
	a.summaries = a.summaries[:n+1]
	if a.summaries[n] == nil {
		a.summaries[n] = &summary{pool: a.pool}
	}
	s := a.summaries[n]
	s.reset(inLoop)

	first := len(a.stack) + 1 - 2*children
	a.restore(first)
	s.add(part{}, a.stack[first].part, a.childIdle(a.stack[first].part))
	for i := first + 2; i < len(a.stack); i += 2 {
		s.add(a.stack[i-1].part, a.stack[i].part, a.childIdle(a.stack[i].part))
	}
	a.stack = append(a.stack[:first], entry{summarized: true})
}

func (a *Analyzer) sync() {
	last := len(a.stack) - 1
	top := &a.stack[last]
	first := min(last, last+1-2*int(top.children))
	if a.hasDeferred(first) {
		a.handOver(first)
	}
	var joined part
	switch {
	case top.summarized:
		joined = a.summaries[len(a.summaries)-1].join(top.part)
		a.summaries = a.summaries[:len(a.summaries)-1]
	case top.inLoop:
		joined = a.joinLoop(a.stack[first:])
	default:
		joined = a.joinScope(a.stack[first:])
	}
	a.stack = a.stack[:first]
	outer := &a.stack[first-1]
	outer.part = a.series(outer.part, joined)
	if outer.curve.Len() >= a.longCurve {
		a.setAside()
	}
}

func (a *Analyzer) series(x, y part) part {
	return part{x.total + y.total, a.pool.Max(x.curve, y.curve.Plus(x.total))}
}

// joinScope folds alternating children and continuations, from the last to the first.
func (a *Analyzer) joinScope(entries []entry) part {
	rest := entries[len(entries)-1].part
	for i := len(entries) - 2; ; i -= 2 {
		child := entries[i].part
		rest = part{child.total + rest.total, a.pool.Parallel(child.curve, a.childIdle(child), rest.curve, rest.idle())}
		if i == 0 {
			return rest
		}
		rest = a.series(entries[i-1].part, rest)
	}
}

// joinLoop counts what ran between iterations as iterations.
func (a *Analyzer) joinLoop(entries []entry) part {
	var all part
	var idle int64
	for i := range entries {
		if next := entries[i].part; next != (part{}) {
			all = part{all.total + next.total, a.pool.Parallel(all.curve, idle, next.curve, next.idle())}
			idle += next.idle()
		}
	}
	return all
}
