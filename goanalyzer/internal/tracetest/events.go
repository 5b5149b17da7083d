package tracetest

import (
	"math/rand/v2"

	"cilkmem/goanalyzer/event"
)

// Events returns the program's stream with one event for each step, silent tasks included.
func (p Program) Events() []event.Event {
	return p.appendEvents(nil, event.EndFirstChild)
}

func (p Program) appendEvents(out []event.Event, endFirst event.Op) []event.Event {
	end := endFirst
	sync := func() {
		if end != endFirst {
			out, end = append(out, event.Event{Op: event.Sync}), endFirst
		}
	}
	for _, step := range p {
		switch step.Kind {
		case Heap:
			out = append(out, event.Event{Total: step.Bytes, Peak: max(0, step.Bytes)})
		case Child:
			out = append(out, event.Event{Op: event.Spawn, Arg: 1})
			out = step.Body.appendEvents(out, event.EndFirstChild)
			out, end = append(out, event.Event{Op: end}), event.EndChild
		case Sync:
			sync()
		case Scope:
			out = step.Body.appendEvents(out, event.EndFirstChild)
		case Loop:
			out = step.Body.appendEvents(out, event.EndFirstIteration)
		}
	}
	sync()
	return out
}

// WithoutSilent returns the program without the subtrees that never touch the heap.
func (p Program) WithoutSilent() Program {
	var kept Program
	touches := false
	for _, step := range p {
		step.Body = step.Body.WithoutSilent()
		if step.Kind == Heap || step.Kind == Sync || len(step.Body) > 0 {
			kept = append(kept, step)
			touches = touches || step.Kind != Sync
		}
	}
	if !touches {
		return nil
	}
	return kept
}

// Packed returns the stream as the runtime sends it: each strand rides on the step that follows
// it, and spawns with nothing between them are one event.
func Packed(events []event.Event) []event.Event {
	var packed []event.Event
	for _, e := range events {
		if len(packed) > 0 {
			last := &packed[len(packed)-1]
			if last.Op == event.Strand {
				e.Total, e.Peak = last.Total+e.Total, max(last.Peak, last.Total+e.Peak)
				*last = e
				continue
			}
			if last.Op == event.Spawn && e.Op == event.Spawn && e.Total == 0 && e.Peak == 0 {
				last.Arg += e.Arg
				continue
			}
		}
		packed = append(packed, e)
	}
	return packed
}

// FeedInPieces feeds a stream in batches of random lengths, empty ones included.
func FeedInPieces(random *rand.Rand, events []event.Event, to event.Consumer) {
	for len(events) > 0 {
		n := min(len(events), random.IntN(1<<random.IntN(8)+1))
		to.Feed(events[:n])
		events = events[n:]
	}
}
