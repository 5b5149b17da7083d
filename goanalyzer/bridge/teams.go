package main

// #include "../../libcilkmem/analyzer/interface.h"
import "C"

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"

	"cilkmem/goanalyzer/blindspot"
	"cilkmem/proto/cilkmempb"
)

// teamSize returns the processor count that the figures are for. It is 0 for a Cilk program, whose
// figures hold for any count, and for a program that shows no sign of having sized itself by this one.
func (r *run) teamSize(evidence *C.struct_cilkmem_evidence) int64 {
	told, asked := int64(r.workers), evidence.teams.told_processors != 0
	isThreadPool := func(p pool) bool { return asked || int64(p.started) >= told-1 }
	isProcessPool := func(p pool) bool { return bool(p.joined_teams) || asked && int64(p.started) >= max(told-1, 2) }
	hasPool := slices.ContainsFunc(poolsOf(evidence, false), isThreadPool) || slices.ContainsFunc(poolsOf(evidence, true), isProcessPool)
	if evidence.teams.begun > 0 || hasPool && !r.instrumented {
		return told
	}
	return 0
}

// setThreads returns a variable by which the user has set the size of teams, and that size.
func setThreads(variables []string) (setting string, threads int64) {
	for _, entry := range variables {
		name, value, _ := strings.Cut(entry, "=")
		first, _, _ := strings.Cut(value, ",")
		count, err := strconv.ParseInt(strings.TrimSpace(first), 10, 64)
		isCount := name == "OMP_NUM_THREADS" || name == "OMP_THREAD_LIMIT"
		if isCount && err == nil && count > 0 && (threads == 0 || count < threads) {
			setting, threads = entry, count
		}
	}
	return setting, threads
}

func (r *run) teamSpots(evidence *C.struct_cilkmem_evidence) (spots []*cilkmempb.BlindSpot) {
	teams, told := &evidence.teams, int64(r.workers)
	pools := append(poolsOf(evidence, false), poolsOf(evidence, true)...)
	unbounded := func(message string) { spots = append(spots, blindspot.Unbounded(blindspot.OpenMP, message)) }
	for _, p := range pools {
		if bool(p.is_runtimes && !p.joined_teams) && teams.open == 0 {
			unbounded("Threads" + r.at(p.site) + " belong to a parallel runtime whose work cilkmem did not see. " +
				"Start an OpenMP program with `cilkmem run`, with its runtime as a shared library and OMP_TOOL not disabled. " +
				"Build a Cilk program with cilkmem-cc.")
			break
		}
	}
	if teams.unmodelled_construct != nil {
		unbounded("The program has " + C.GoString(teams.unmodelled_construct) + ", which cilkmem does not model.")
	}
	if teams.was_shrunk {
		unbounded("The runtime gave a team fewer threads than were asked for, by what it saw of this machine. Set OMP_DYNAMIC=false.")
	}

	largest := int64(teams.most_members)
	var inPools int64
	for _, p := range pools {
		if !p.joined_teams {
			inPools += int64(p.started)
		} else if p.is_forked {
			largest = max(largest, told) // its teams' sizes stayed in the child
		}
	}
	if inPools > 0 {
		largest = max(largest, inPools+1)
	}
	setting, threads := setThreads(r.variables)
	switch {
	case teams.begun > 0 && threads != 0 && threads != told:
		spot := blindspot.Bounded(blindspot.WorkerCount, fmt.Sprintf(
			"%s sets the size of teams, and not -p. The largest had %d threads. Unset it to analyze teams of %d.", setting, teams.most_members, told))
		if largest < told {
			spot.UnboundedFrom = largest + 1
		}
		spots = append(spots, spot)
	case bool(teams.saw_true_count) && largest < told && 0 < largest && mayBeTrueCount(largest):
		unbounded(fmt.Sprintf("The program listed this machine's own processors, and ran at most %d threads. "+
			"Give it the count yourself, as with OMP_NUM_THREADS or {{threads}} in its arguments.", largest))
	case r.teamSize(evidence) > 0 && !r.instrumented && largest < told:
		spots = append(spots, blindspot.Bounded(blindspot.WorkerCount, fmt.Sprintf(
			"The program was told of %d processors, and ran at most %d threads together. "+
				"If it takes the count as an argument, write {{threads}} there.", told, largest)))
	}
	return spots
}

func addTeams(result *cilkmempb.Residency, evidence *C.struct_cilkmem_evidence) {
	result.TeamThreads = int64(evidence.teams.most_members)
	result.BetweenTeamsBytes = int64(evidence.teams.serial_peak_bytes)
	for _, p := range poolsOf(evidence, false) {
		if p.joined_teams {
			result.TeamStackBytes = max(result.TeamStackBytes, roundUp(int64(p.stack_depth), stackStep))
		}
	}
}

// mayBeTrueCount reports whether so many threads would suit this machine. runtime.NumCPU is no
// guide, since Go starts on one processor.
func mayBeTrueCount(threads int64) bool {
	var allowed unix.CPUSet
	return unix.SchedGetaffinity(0, &allowed) != nil || threads <= int64(allowed.Count())+1
}
