package approx

import "cilkmem/goanalyzer/internal/threshold"

const none = threshold.None

// A scope folds its children and continuations as they arrive. In an "ignored" state the
// rest of the scope has not started, and in a "suspended" state it has finished.
type scope struct {
	multiIgnored, multiSuspended   int64
	singleIgnored, singleSuspended int64
	// active is the bytes up to the last child that is worth running, or none. It may be negative.
	active    int64
	tail      int64 // idle bytes since that child
	emptyTail int64 // idle bytes since the scope began
	total     int64
}

// begin takes the first child of a zero scope.
func (s *scope) begin(x threshold.Summary, b threshold.Bar) {
	s.singleIgnored, s.singleSuspended = x.Single, x.Single
	s.multiIgnored, s.multiSuspended = x.Multi, x.Multi
	s.active, s.total = none, x.Total
	s.leave(x, b)
}

// enter records the states whose last running strand is in x, and returns their bytes.
func (s *scope) enter(x threshold.Summary, b threshold.Bar) (single, multi int64) {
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

func (s *scope) activeOrZero() int64 {
	if s.active == none {
		return 0
	}
	return s.active
}

func (s *scope) addContinuation(x threshold.Summary, b threshold.Bar) {
	s.enter(x, b)
	s.tail += x.Total
	s.emptyTail += x.Total
}

func (s *scope) addChild(x threshold.Summary, b threshold.Bar) {
	single, multi := s.enter(x, b)
	s.singleSuspended, s.multiSuspended = max(s.singleSuspended, single), max(s.multiSuspended, multi)
	s.leave(x, b)
}

// leave decides whether a child is worth running beside what comes later.
func (s *scope) leave(x threshold.Summary, b threshold.Bar) {
	idle := x.Idle()
	s.emptyTail += idle
	// A single that is not big cannot be a big gain, so it needs no test of its own.
	best := max(x.Single, x.Multi)
	active, tail := s.active, s.tail+idle
	if running := s.activeOrZero() + s.tail + best; b.Big(best - idle) {
		active, tail = running, 0
	}
	s.active, s.tail = active, tail
}

func (s *scope) join() threshold.Summary {
	return threshold.Summary{
		Total:  s.total,
		Single: max(s.singleIgnored, s.singleSuspended),
		Multi:  max(s.multiIgnored, s.multiSuspended),
	}
}
