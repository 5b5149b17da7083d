// Package event defines the stream that describes one serial run of a fork-join program.
//
// The stream is lazy so that the running program pays nothing for structure that never touches
// the heap. A scope has no opening event: it begins when its first child ends. This moves the
// scope's first strand in front of it, which changes no answer.
package event

// Op is the structural step that follows an event's strand.
type Op uint32

// The values are shared with libcilkmem/analyzer/record.h.
const (
	// Strand takes no step. Arg is the site of the bytes, or 0 if it is not known.
	Strand Op = iota
	// Spawn begins Arg >= 1 tasks, each nested in the one before.
	Spawn
	// EndFirstChild ends the innermost task and opens a scope with that task as its first child.
	EndFirstChild
	// EndFirstIteration is EndFirstChild for a parallel loop.
	EndFirstIteration
	// EndChild ends the innermost task and adds it to its parent's innermost scope or loop.
	EndChild
	// Sync joins the children of the current task's innermost scope or loop, and closes it.
	Sync
	// Mapping is Strand for pages that are mapped or unmapped. Analyzers do not take it:
	// AppendStrands decides first whether it counts.
	Mapping
)

// Event is a piece of a strand followed by one step. Its layout equals that of a ring record.
//
// A task syncs all its scopes before it ends, and a finished stream leaves nothing open. Whatever
// runs directly inside a loop, between one iteration and the next or the Sync, counts as one
// more iteration.
//
// A stream with sites has one Strand event for each allocation (Total = Peak = size) and each
// free (Total = -size, Peak = 0, Arg = the site that allocated); its other events hold no bytes.
type Event struct {
	Op  Op
	Arg uint32
	// Total is bytes allocated minus bytes freed.
	Total int64
	// Peak is the highest the running total gets: at least 0 and at least Total.
	Peak int64
}

// Consumer takes a well-formed stream in batches. It must not keep the slice.
type Consumer interface {
	Feed(batch []Event)
}

// Scheduler names the class of schedules that a bound covers.
type Scheduler uint8

const (
	// AnyScheduler assumes nothing about the order in which ready strands run.
	AnyScheduler Scheduler = iota
	// WorkFirst assumes that a child starts before its continuation, as in OpenCilk.
	WorkFirst
)

// PieceLength is how many events fit in the fastest cache, where each pass over them leaves them
// for the next.
const PieceLength = 1024

// Has reports whether any event of a batch takes the given step.
func Has(batch []Event, op Op) bool {
	for i := range batch {
		if batch[i].Op == op {
			return true
		}
	}
	return false
}

// AppendStrands appends a batch to events, with each Mapping made a Strand or left out.
func AppendStrands(events, batch []Event, withMappings bool) []Event {
	for _, e := range batch {
		if e.Op == Mapping {
			if !withMappings {
				continue
			}
			e.Op = Strand
		}
		events = append(events, e)
	}
	return events
}
