package attribution

import (
	"cilkmem/goanalyzer/event"
	"cilkmem/goanalyzer/internal/tracetest"
)

// state is a moment of some run. Bit i of done is set if the i-th heap step, in serial order, has
// happened.
type state struct {
	done    uint64
	running int
}

// part lists every state of a piece of a program that has a running strand.
type part struct {
	all    uint64
	states []state
}

// enumerator lists states straight from the definition, for programs of up to 64 heap steps.
type enumerator struct {
	scheduler event.Scheduler
	steps     int
}

func (e *enumerator) scope(body tracetest.Program) part {
	for i, step := range body {
		if step.Kind == tracetest.Sync {
			return inSeries(e.region(body[:i]), e.scope(body[i+1:]))
		}
	}
	return e.region(body)
}

func (e *enumerator) region(body tracetest.Program) part {
	// A running strand stands at any point where it reaches its maximum.
	strand := part{states: []state{{running: 1}}}
	var total, peak int64
	for ; len(body) > 0 && body[0].Kind == tracetest.Heap; body = body[1:] {
		strand.all |= 1 << e.steps
		e.steps++
		if total += body[0].Bytes; total > peak {
			peak, strand.states = total, nil
		}
		if total == peak {
			strand.states = append(strand.states, state{strand.all, 1})
		}
	}
	if len(body) == 0 {
		return strand
	}
	switch step := body[0]; step.Kind {
	case tracetest.Child:
		branches := []part{e.scope(step.Body), e.region(body[1:])}
		return inSeries(strand, inParallel(branches, e.scheduler == event.WorkFirst))
	case tracetest.Loop:
		var iterations []part
		for _, iteration := range step.Body {
			iterations = append(iterations, e.scope(iteration.Body))
		}
		return inSeries(inSeries(strand, inParallel(iterations, false)), e.region(body[1:]))
	default:
		return inSeries(inSeries(strand, e.scope(step.Body)), e.region(body[1:]))
	}
}

func inSeries(first, second part) part {
	for _, s := range second.states {
		first.states = append(first.states, state{first.all | s.done, s.running})
	}
	first.all |= second.all
	return first
}

func inParallel(branches []part, firstHasStarted bool) part {
	var joined part
	states := map[state]bool{{}: true}
	for i, branch := range branches {
		joined.all |= branch.all
		options := append(branch.states, state{done: branch.all})
		if i > 0 || !firstHasStarted {
			options = append(options, state{})
		}
		next := map[state]bool{}
		for s := range states {
			for _, option := range options {
				next[state{s.done | option.done, s.running + option.running}] = true
			}
		}
		states = next
	}
	for s := range states {
		if s.running > 0 {
			joined.states = append(joined.states, s)
		}
	}
	return joined
}

const impossible = 1 << 30

// fit says how the heap steps that have happened fit a piece of a program.
type fit struct {
	all, none bool
	// running is the fewest running strands, at least one, that explain them.
	running int
}

// fitter checks one state against the definition, in programs too large to enumerate.
type fitter struct {
	scheduler event.Scheduler
	// done tells, in serial order, which of the heap steps not yet visited have happened.
	done []bool
}

func (f *fitter) scope(body tracetest.Program) fit {
	for i, step := range body {
		if step.Kind == tracetest.Sync {
			return fitSeries(f.region(body[:i]), f.scope(body[i+1:]))
		}
	}
	return f.region(body)
}

func (f *fitter) region(body tracetest.Program) fit {
	if len(body) == 0 {
		return fit{true, true, 1}
	}
	var first fit
	switch step := body[0]; step.Kind {
	case tracetest.Heap:
		first, f.done = fit{f.done[0], !f.done[0], 1}, f.done[1:]
	case tracetest.Child:
		return fitParallel([]fit{f.scope(step.Body), f.region(body[1:])}, f.scheduler == event.WorkFirst)
	case tracetest.Loop:
		var iterations []fit
		for _, iteration := range step.Body {
			iterations = append(iterations, f.scope(iteration.Body))
		}
		first = fitParallel(iterations, false)
	default:
		first = f.scope(step.Body)
	}
	return fitSeries(first, f.region(body[1:]))
}

func fitSeries(first, second fit) fit {
	joined := fit{first.all && second.all, first.none && second.none, impossible}
	if second.none {
		joined.running = first.running
	}
	if first.all {
		joined.running = min(joined.running, second.running)
	}
	return joined
}

func fitParallel(branches []fit, firstHasStarted bool) fit {
	joined := fit{all: true, none: true}
	for i, branch := range branches {
		joined.all, joined.none = joined.all && branch.all, joined.none && branch.none
		if mayWait := i > 0 || !firstHasStarted; !branch.all && (!branch.none || !mayWait) {
			joined.running = min(impossible, joined.running+branch.running)
		}
	}
	joined.running = max(1, joined.running)
	return joined
}
