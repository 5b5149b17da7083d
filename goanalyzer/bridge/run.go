package main

// #include "../../libcilkmem/analyzer/interface.h"
import "C"

import (
	"cmp"
	"slices"

	"cilkmem/goanalyzer/event"
	"cilkmem/goanalyzer/job"
	"cilkmem/goanalyzer/session"
)

// A run passes the ring's records to a session.
type run struct {
	session      *session.Session
	place        *job.Place
	stacks       *stackReader
	workers      int
	instrumented bool
	variables    []string
	wantsSites   bool
	// own is what the analyzer had resident when it had started.
	own resident

	// checker knows what is open even when a signal stops the runtime in mid-step.
	checker event.Checker
	refusal string
}

func (r *run) feed(batch []event.Event) {
	if r.refusal != "" {
		return
	}
	if r.wantsSites {
		r.stacks.drain(r.session.DefineSite)
	}
	for piece := range slices.Chunk(batch, event.PieceLength) {
		if err := r.checker.Check(piece); err != nil {
			r.refusal = "the run cannot be analyzed: " + err.Error()
			return
		}
		r.session.Feed(piece)
	}
}

func (r *run) finish(end *C.struct_cilkmem_ending) (exitStatus int) {
	total, peak := int64(end.last_strand.total), int64(end.last_strand.peak)
	if total != 0 || peak != 0 {
		// A signal can fall between the updates of the two.
		r.feed([]event.Event{{Op: event.Strand, Total: total, Peak: max(peak, total)}})
	}
	if held := int64(end.evidence.teams.held_bytes); held > 0 && end.evidence.teams.open > 0 {
		r.feed([]event.Event{{Op: event.Strand, Total: held, Peak: held}})
	}
	if r.refusal == "" {
		r.session.Feed(r.checker.Closing())
	}

	result := outcomeOf(end)
	result.Failure = cmp.Or(result.Failure, r.refusal)
	result.Uninstrumented = !r.instrumented && end.evidence.tasks == 0
	result.Residency = r.residency(end.evidence)
	result.BlindSpots = append(r.blindSpots(end), r.teamSpots(end.evidence)...)
	result.TeamSize = r.teamSize(end.evidence)
	if end.evidence.teams.open > 0 && end.cause == C.CILKMEM_END_SIGNAL && end.status == C.SIGSEGV {
		result.Warnings = append(result.Warnings, "The crash was in a parallel region. If private arrays overflowed a thread's stack, raise OMP_STACKSIZE.")
	}
	addTeams(result.Residency, end.evidence)
	r.place.HasLog = bool(end.has_job_log)
	return r.session.Finish(result)
}
