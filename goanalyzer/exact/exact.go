// Package exact computes the memory high-water mark H(p) of a stream, for every p up to a limit.
package exact

import "cilkmem/goanalyzer/event"

const none = -1 << 62

type frame struct {
	loop                        bool
	total, between              int64
	partial, ignored, suspended []int64
}

// An Analyzer consumes one stream.
type Analyzer struct {
	p          int
	scheduler  event.Scheduler
	frames     []frame
	live, peak int64
}

// New returns an analyzer for 1 to p processors.
func New(p int, s event.Scheduler) *Analyzer {
	return &Analyzer{p: p, scheduler: s, frames: []frame{{partial: []int64{0}}}}
}

func raise(a, b []int64, by int64) []int64 {
	for i, v := range b {
		if i == len(a) {
			a = append(a, none)
		}
		a[i] = max(a[i], v+by)
	}
	return a
}

func (a *Analyzer) running(partial, r []int64) []int64 {
	x := []int64{none}
	for j := 1; j < len(r); j++ {
		for i := 0; i < len(partial) && i+j <= a.p; i++ {
			if i+j == len(x) {
				x = append(x, none)
			}
			x[i+j] = max(x[i+j], partial[i]+r[j])
		}
	}
	return x
}

func (a *Analyzer) continuation(total int64, r []int64) {
	f := &a.frames[len(a.frames)-1]
	if f.loop {
		f.ignored = raise(f.ignored, r, f.between)
		f.between += total
		return
	}
	f.ignored = raise(f.ignored, a.running(f.partial, r), 0)
	f.suspended, f.partial = raise(nil, f.suspended, total), raise(nil, f.partial, total)
	f.total += total
}

func (a *Analyzer) child(total int64, r []int64) {
	f := &a.frames[len(a.frames)-1]
	x, idle := a.running(f.partial, r), max(0, total)
	if f.loop {
		f.suspended = raise(raise(nil, f.suspended, idle), x, 0)
	} else {
		f.ignored, f.suspended = raise(f.ignored, x, 0), raise(raise(nil, f.suspended, total), x, 0)
		if a.scheduler == event.WorkFirst {
			idle = total
		}
	}
	f.partial = raise(x, f.partial, idle)
	f.total += total
}

func (a *Analyzer) endBetween() {
	if f := &a.frames[len(a.frames)-1]; f.loop && f.ignored != nil {
		a.child(f.between, f.ignored)
		f.between, f.ignored = 0, nil
	}
}

func (a *Analyzer) pop() (int64, []int64) {
	a.endBetween()
	f := a.frames[len(a.frames)-1]
	a.frames = a.frames[:len(a.frames)-1]
	return f.total, raise(f.ignored, f.suspended, 0)
}

// Feed takes the next events.
func (a *Analyzer) Feed(batch []event.Event) {
	for _, e := range batch {
		a.peak = max(a.peak, a.live+e.Peak)
		a.live += e.Total
		a.continuation(e.Total, []int64{none, e.Peak})
		switch e.Op {
		case event.Spawn:
			for range e.Arg {
				a.frames = append(a.frames, frame{partial: []int64{0}})
			}
		case event.EndFirstChild, event.EndFirstIteration, event.EndChild:
			total, r := a.pop()
			if e.Op != event.EndChild {
				a.frames = append(a.frames, frame{loop: e.Op == event.EndFirstIteration, partial: []int64{0}})
			}
			a.endBetween()
			a.child(total, r)
		case event.Sync:
			a.continuation(a.pop())
		}
	}
}

// HighWater returns H(1) to H(p) of a finished stream.
func (a *Analyzer) HighWater() []int64 {
	h, r, best := make([]int64, a.p), a.frames[0].ignored, int64(0)
	for i := range h {
		if i+1 < len(r) {
			best = max(best, r[i+1])
		}
		h[i] = best
	}
	if a.scheduler == event.WorkFirst {
		h[0] = a.peak
	}
	return h
}

// SerialPeak returns the peak of the one-worker run.
func (a *Analyzer) SerialPeak() int64 { return a.peak }
