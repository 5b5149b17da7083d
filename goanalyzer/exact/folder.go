package exact

import (
	"cilkmem/goanalyzer/curve"
	"cilkmem/goanalyzer/event"
)

const (
	// maxSteps is how many steps a folder holds. One event can add two, and emptying it adds one.
	maxSteps, spareSteps = 512, 3
	// spareGains keeps a folder for a small p from weeding its gains at every sync.
	spareGains = 256
)

// A folder shortens a stream before the Analyzer's stack sees it. It folds each scope whose curve
// is concave, which most are, into the strand before it.
//
// A concave curve is its first value, which takes the place of a strand's peak, and the gains from
// each further running strand. To put two side by side is to pool their gains. So these stay where
// they are, unsorted, and a fold costs a few instructions for each child whatever p is.
type folder struct {
	p         int
	workFirst bool
	// steps[0] stays empty, and ends every search for the start of a scope.
	steps [maxSteps]step
	last  uint
	open  concave // what has run since the last step
	gains []int64 // those of each step in turn, and then those of open
}

// A concave is a part whose curve is concave.
type concave struct {
	total, first int64
	largestGain  int64 // 0 if the curve is flat
}

// A step is an event whose strand may have become a curve.
type step struct {
	concave
	op       event.Op
	arg      uint32
	gainsEnd int
}

// at spares the bounds check.
func (f *folder) at(index uint) *step { return &f.steps[index%maxSteps] }

// feed takes events until the folder must be emptied, and counts them.
func (f *folder) feed(batch []event.Event) (n int, isFull bool) {
	for n < len(batch) {
		e, open := &batch[n], &f.open
		n++
		reach := open.total + e.Peak
		if risesWithin(reach, open.first, open.largestGain) && !f.flatten(reach) {
			f.close(event.Strand, 0)
			reach = e.Peak
		}
		open.total, open.first = open.total+e.Total, max(open.first, reach)
		if beginsOrEndsTask(e.Op) {
			f.close(e.Op, e.Arg)
			n += f.copySteps(batch[n:])
		} else if e.Op == event.Sync && !f.fold() {
			f.close(e.Op, e.Arg)
		}
		if f.last >= maxSteps-spareSteps || len(f.gains) > 6*(f.p+spareGains) {
			return n, true
		}
	}
	return n, false
}

func beginsOrEndsTask(op event.Op) bool { return op-event.Spawn <= event.EndChild-event.Spawn }

// copySteps takes the events that become steps as they are, while nothing is open, and counts them.
func (f *folder) copySteps(batch []event.Event) (n int) {
	last, gainsEnd := f.last, len(f.gains)
	for ; n < len(batch) && last < maxSteps-spareSteps && beginsOrEndsTask(batch[n].Op); n++ {
		last++
		e, s := &batch[n], f.at(last)
		s.total, s.first, s.largestGain = e.Total, e.Peak, 0
		s.op, s.arg, s.gainsEnd = e.Op, e.Arg, gainsEnd
	}
	f.last = last
	return n
}

// risesWithin reports whether a strand in series with a curve lifts its start, and so may spoil it.
// One test for both conditions is seldom true, where either alone would be mispredicted.
func risesWithin(reach, first, largestGain int64) bool { return min(reach-first, largestGain) > 0 }

// close makes a step of what is open. Building it elsewhere and copying it stalls the processor.
func (f *folder) close(op event.Op, arg uint32) {
	f.last++
	s := f.at(f.last)
	s.total, s.first, s.largestGain = f.open.total, f.open.first, f.open.largestGain
	s.op, s.arg, s.gainsEnd = op, arg, len(f.gains)
	f.open.total, f.open.first, f.open.largestGain = 0, 0, 0
}

// flatten drops the gains of what is open, if a strand reaches as much as all of them together.
func (f *folder) flatten(reach int64) bool {
	start, last := f.at(f.last).gainsEnd, f.open.first
	for _, gain := range f.gains[start:] {
		last += gain
	}
	if last > reach {
		return false
	}
	f.gains, f.open.largestGain = f.gains[:start], 0
	return true
}

// fold syncs the innermost scope, if the folder holds all of it and its curve is concave. That
// needs nothing between the children, and in each a first strand that gains the most.
func (f *folder) fold() bool {
	held := len(f.gains)
	if cap(f.gains)-held < maxSteps {
		f.gains = append(make([]int64, 0, 2*(held+maxSteps)), f.gains...)
	}
	lesserGains, lessers := (*[maxSteps]int64)(f.gains[held:held+maxSteps]), uint(0)
	total, idle := f.open.total, max(0, f.open.total)
	bestGain, largestGain := f.open.first-idle, f.open.largestGain
	if bestGain < largestGain {
		return false
	}
	end := f.last
	for ; ; end -= 2 {
		spawn, child := f.at(end-1), f.at(end)
		childIdle := max(0, child.total)
		gain := child.first - childIdle
		if spawn.op != event.Spawn || gain < child.largestGain {
			return false
		}
		lesser := min(bestGain, gain)
		lesserGains[lessers%maxSteps] = lesser
		lessers += uint(uint64(-lesser) >> 63) // unless it is 0
		bestGain, largestGain = max(bestGain, gain), max(largestGain, child.largestGain, lesser)
		total, idle = total+child.total, idle+childIdle
		if child.op != event.EndChild {
			break
		}
		if spawn.total|spawn.first|spawn.largestGain != 0 {
			return false
		}
	}
	if op := f.at(end).op; op != event.EndFirstIteration && (op != event.EndFirstChild || !f.isLikeLoop(total, idle)) {
		return false
	}
	f.gains = f.gains[:held+int(lessers)]
	f.replaceScope(end-1, concave{total, idle + bestGain, largestGain})
	return true
}

// isLikeLoop reports whether the parts of a scope are as independent as iterations. They are not if
// some keep bytes and others free them, or if a child that frees cannot be left unstarted.
func (f *folder) isLikeLoop(total, idle int64) bool {
	return total == idle || idle == 0 && !f.workFirst
}

// replaceScope opens a folded scope in place of all that follows the step which spawned its first
// child. If it can, it takes in that step's strand too.
func (f *folder) replaceScope(firstSpawn uint, scope concave) {
	spawn := f.at(firstSpawn)
	first := spawn.total + scope.first
	if spawn.arg == 1 && spawn.largestGain == 0 && !risesWithin(spawn.first, first, scope.largestGain) {
		scope.total, scope.first, f.last = spawn.total+scope.total, max(spawn.first, first), firstSpawn-1
	} else {
		f.last = firstSpawn
		spawn.arg--
		if spawn.arg == 0 {
			spawn.op = event.Strand
		}
	}
	f.open.total, f.open.first, f.open.largestGain = scope.total, scope.first, scope.largestGain
	if start := spawn.gainsEnd; len(f.gains)-start > 2*f.p+spareGains {
		f.gains = f.gains[:start+len(curve.Largest(f.gains[start:], f.p))]
	}
}

// emptyFolder moves the folder's steps to the stack.
func (a *Analyzer) emptyFolder() {
	f := &a.folder
	f.close(event.Strand, 0)
	events := a.unfolded[:0]
	for i := uint(1); i <= f.last; i++ {
		s := f.at(i)
		if s.largestGain == 0 {
			events = append(events, event.Event{Op: s.op, Arg: s.arg, Total: s.total, Peak: s.first})
			continue
		}
		a.take(events)
		top := &a.stack[len(a.stack)-1]
		top.part = a.series(top.part, part{s.total, a.pool.Concave(s.first, f.gains[f.at(i-1).gainsEnd:s.gainsEnd])})
		events = append(events[:0], event.Event{Op: s.op, Arg: s.arg})
	}
	a.take(events)
	f.last, f.gains = 0, f.gains[:0]
}
