// Package approx decides whether a stream's high-water mark H(p) is near a limit, in constant time
// per event and in memory that grows only with the nesting, whatever p is.
package approx

import (
	"cilkmem/goanalyzer/event"
	"cilkmem/goanalyzer/internal/threshold"
)

type (
	summary = threshold.Summary
	bar     = threshold.Bar
)

const none = threshold.None

// An Analyzer consumes one well-formed stream.
type Analyzer struct {
	bar        bar
	limit      int64
	frames     []frame // the whole program, then each open task, scope and loop
	live, peak int64
}

// New returns an analyzer for p >= 1 processors and a limit of limit >= 0 bytes.
func New(p, limit int64) *Analyzer {
	a := &Analyzer{bar: threshold.NewBar(p, limit), limit: limit}
	a.push(task)
	return a
}

// Feed takes the next events.
func (a *Analyzer) Feed(batch []event.Event) {
	live, peak := a.live, a.peak
	for i := 0; i < len(batch); i++ {
		e := &batch[i]
		peak, live = max(peak, live+e.Peak), live+e.Total
		if e.Peak|e.Total != 0 {
			a.top().addContinuation(threshold.Strand(e.Total, e.Peak), a.bar)
		}
		switch e.Op {
		case event.Spawn:
			for range e.Arg - 1 {
				a.push(task)
			}
			if i+1 == len(batch) || !batch[i+1].Op.EndsTask() {
				a.push(task)
				break
			}
			i++ // a task of one strand needs no frame
			e = &batch[i]
			peak, live = max(peak, live+e.Peak), live+e.Total
			a.addChild(e.Op, threshold.Strand(e.Total, e.Peak))
		case event.EndFirstChild, event.EndFirstIteration, event.EndChild:
			a.addChild(e.Op, a.pop())
		case event.Sync:
			joined := a.pop()
			a.top().addContinuation(joined, a.bar)
		}
	}
	a.live, a.peak = live, peak
}

// MayExceed gives the verdict on a finished stream: true means H(p) > limit/2, and false means
// H(p) <= limit. That holds if no block is freed in parallel with its allocation.
func (a *Analyzer) MayExceed() bool { return a.frames[0].run.MayExceed(a.bar, a.limit) }

// SerialPeak returns the peak of the one-worker run so far.
func (a *Analyzer) SerialPeak() int64 { return a.peak }

func (a *Analyzer) top() *frame { return &a.frames[len(a.frames)-1] }

func (a *Analyzer) push(k kind) {
	if len(a.frames) == cap(a.frames) {
		a.frames = append(a.frames, frame{})
	} else {
		a.frames = a.frames[:len(a.frames)+1]
	}
	a.top().reset(k)
}

func (a *Analyzer) pop() summary {
	whole := a.top().finish(a.bar)
	a.frames = a.frames[:len(a.frames)-1]
	return whole
}

func (a *Analyzer) addChild(op event.Op, child summary) {
	switch op {
	case event.EndFirstChild:
		a.push(scope)
	case event.EndFirstIteration:
		a.push(loop)
	}
	a.top().addChild(child, a.bar)
}
