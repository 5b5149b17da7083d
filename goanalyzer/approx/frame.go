package approx

import "cilkmem/goanalyzer/internal/threshold"

type kind uint8

const (
	task kind = iota
	scope
	loop
)

// A frame is an open task, scope or loop.
type frame struct {
	kind kind
	// run is what has run in series in a task, or in a loop since its last iteration.
	run   summary
	scope scopeState
	loop  threshold.Loop
}

func (f *frame) reset(k kind) {
	f.kind, f.run = k, threshold.Strand(0, 0)
	switch k {
	case scope:
		f.scope = scopeState{multiIgnored: none, multiSuspended: none, singleSuspended: none, active: none}
	case loop:
		f.loop = threshold.NewLoop()
	}
}

func (f *frame) addContinuation(x summary, b bar) {
	if f.kind == scope {
		f.scope.addContinuation(x, b)
	} else {
		f.run = f.run.Then(x)
	}
}

func (f *frame) addChild(x summary, b bar) {
	if f.kind == scope {
		f.scope.addChild(x, b)
		return
	}
	f.endRun(b)
	f.loop.Add(x, b)
}

// endRun counts what ran directly inside a loop as an iteration.
func (f *frame) endRun(b bar) {
	if empty := threshold.Strand(0, 0); f.run != empty {
		f.loop.Add(f.run, b)
		f.run = empty
	}
}

func (f *frame) finish(b bar) summary {
	switch f.kind {
	case scope:
		return f.scope.join()
	case loop:
		f.endRun(b)
		return f.loop.Join()
	}
	return f.run
}

// scopeState folds a scope's children and continuations as they arrive. In an "ignored" state the
// rest of the scope has not started, and in a "suspended" state it has finished.
type scopeState struct {
	multiIgnored, multiSuspended   int64
	singleIgnored, singleSuspended int64
	// active is the bytes up to the last child that is worth running, or none. It may be negative.
	active    int64
	tail      int64 // idle bytes since that child
	emptyTail int64 // idle bytes since the scope began
	total     int64
}

// enter records the states whose last running strand is in x, and returns their bytes.
func (s *scopeState) enter(x summary, b bar) (single, multi int64) {
	single, multi = s.emptyTail+x.Single, none
	if s.active != none && b.Big(s.tail+x.Single) {
		multi = s.active + s.tail + x.Single
	}
	if x.Multi != none {
		multi = max(multi, s.activeOrZero()+s.tail+x.Multi)
	}
	s.singleIgnored, s.multiIgnored = max(s.singleIgnored, single), max(s.multiIgnored, multi)
	s.total += x.Total
	s.singleSuspended += x.Total
	s.multiSuspended = threshold.Add(s.multiSuspended, x.Total)
	return single, multi
}

func (s *scopeState) activeOrZero() int64 {
	if s.active == none {
		return 0
	}
	return s.active
}

func (s *scopeState) addContinuation(x summary, b bar) {
	s.enter(x, b)
	s.tail += x.Total
	s.emptyTail += x.Total
}

func (s *scopeState) addChild(x summary, b bar) {
	single, multi := s.enter(x, b)
	s.singleSuspended, s.multiSuspended = max(s.singleSuspended, single), max(s.multiSuspended, multi)
	idle := x.Idle()
	s.emptyTail += idle
	if best := max(b.IfBig(x.Single), x.Multi); b.Big(best - idle) {
		s.active, s.tail = s.activeOrZero()+s.tail+best, 0
	} else {
		s.tail += idle
	}
}

func (s *scopeState) join() summary {
	return summary{
		Total:  s.total,
		Single: max(s.singleIgnored, s.singleSuspended),
		Multi:  max(s.multiIgnored, s.multiSuspended),
	}
}
