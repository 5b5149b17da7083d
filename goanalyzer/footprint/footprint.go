// Package footprint estimates the most that a process can have resident on p processors, which is
// what a batch scheduler or a container kills by. docs/verdict.md explains each part.
package footprint

import (
	"cilkmem/goanalyzer/blindspot"
	"cilkmem/goanalyzer/internal/amount"
	"cilkmem/proto/cilkmempb"
)

// The kinds of part. Reports hold these words, so they never change.
const (
	Heap         = "heap"
	Mappings     = "mappings"
	Allocator    = "allocator"
	Allowances   = "allowances"
	Stacks       = "stacks"
	Runtime      = "runtime"
	Static       = "static"
	ThreadLocals = "thread-locals"
	Code         = "code"
	Other        = "other"
)

const (
	// slackShare covers page tables, the rounding of large blocks to pages, and small holes.
	slackShare = 32
	// sizeClassShare covers what allocators such as jemalloc add, with four sizes to each doubling.
	sizeClassShare = 5
	// leastBlockBytes bounds how many blocks a number of bytes can be.
	leastBlockBytes = 8
)

// A Part is one share of an estimate.
type Part struct {
	Kind  string
	Bytes int64
}

// An Estimator gives the footprint of one report.
type Estimator struct {
	report *cilkmempb.Report
	seen   *cilkmempb.Residency
	other  int64

	// A report asks about every p, so what does not depend on p is found once.
	countsMappings bool
	threadStacks   []*cilkmempb.Term
	heapOnOne      int64
}

// New returns nil if the report holds no evidence for a footprint.
func New(r *cilkmempb.Report) *Estimator {
	if r.Residency == nil || r.Failure != "" {
		return nil
	}
	e := &Estimator{report: r, seen: r.Residency, countsMappings: !blindspot.IsIgnored(r.Ignored, blindspot.Mappings)}
	if !blindspot.IsIgnored(r.Ignored, blindspot.Threads) {
		e.threadStacks = e.seen.ThreadStacks
	}
	e.heapOnOne, _ = e.heapAndMappings(1)
	// The estimate for one processor is never below what this run had resident, ignored parts aside.
	explained := amount.Sum(e.Total(1), e.ignoredBytes())
	if e.seen.LeastMeasuredBytes > explained {
		e.other = max(e.seen.LeastMeasuredBytes, e.seen.MostMeasuredBytes) - explained
	}
	return e
}

func (e *Estimator) ignoredBytes() (bytes int64) {
	for _, spot := range e.report.BlindSpots {
		if spot.Ignored {
			bytes = amount.Sum(bytes, blindspot.Allowance(spot, 1, false))
		}
	}
	if !e.countsMappings {
		bytes = amount.Sum(bytes, amount.Total(e.seen.TouchedMappings, 1))
	}
	return bytes
}

// Unexplained returns how much of this run's resident memory no other part accounts for.
func (e *Estimator) Unexplained() int64 { return e.other }

// Total returns the footprint on p processors.
func (e *Estimator) Total(p int64) int64 {
	var shares [len(kinds)]int64
	e.share(&shares, p)
	return amount.Sum(shares[:]...)
}

// Parts returns the shares of the footprint on p processors.
func (e *Estimator) Parts(p int64) (parts []Part) {
	var shares [len(kinds)]int64
	e.share(&shares, p)
	for i, kind := range kinds {
		parts = append(parts, Part{kind, shares[i]})
	}
	return parts
}

var kinds = [...]string{Heap, Mappings, Allocator, Allowances, Stacks, Runtime, Static, ThreadLocals, Code, Other}

// share finds the bytes of each of the kinds. A report calls it for every p.
func (e *Estimator) share(shares *[len(kinds)]int64, p int64) {
	seen := e.seen
	workers := p
	if seen.WorkerBytes == 0 {
		workers = 1
	}
	heap, mappings := e.heapAndMappings(p)
	allowances := blindspot.Allowances(e.report.BlindSpots, p, false)
	stacks := amount.Add(amount.Add(seen.StackBytes, amount.Product(seen.TaskStackBytes, workers-1)), amount.Total(e.threadStacks, p))
	blocks := amount.Add(heap, allowances)
	slack := amount.Add(blocks, amount.Add(mappings, stacks)) / slackShare
	if seen.OtherAllocator {
		slack = amount.Add(slack, blocks/sizeClassShare)
	}
	// These are in the order of kinds. To build them elsewhere and copy them stalls the processor.
	shares[0], shares[1] = heap, mappings
	shares[2] = amount.Add(slack, amount.Add(e.blockOverhead(workers, heap), e.arenas(workers, heap)))
	shares[3], shares[4] = allowances, stacks
	shares[5], shares[6] = amount.Product(seen.WorkerBytes, workers), seen.StaticBytes
	shares[7] = amount.Product(seen.ThreadLocalBytes, workers)
	shares[8], shares[9] = seen.CodeBytes, e.other
}

// heapAndMappings counts mappings by the pages touched, unless counting them whole gives less.
func (e *Estimator) heapAndMappings(p int64) (heap, mappings int64) {
	r := e.report
	whole := Figure(r, p)
	if !e.countsMappings {
		return whole, 0
	}
	heap = WithoutMappings(r, p)
	if len(e.seen.TouchedMappings) == 0 {
		return heap, 0
	}
	onThreads := blindspot.Allowances(r.BlindSpots, p, true) - blindspot.Allowances(r.BlindSpots, p, false)
	return heap, min(amount.Total(e.seen.TouchedMappings, p), amount.Sum(whole-heap, onThreads))
}

func (e *Estimator) blockOverhead(workers, heap int64) int64 {
	growth := max(0, heap-e.report.GetSerialPeakBytes())
	added := min(amount.Product(e.seen.TaskBlocks, workers-1), growth/leastBlockBytes)
	return amount.Product(amount.Add(e.seen.LiveBlocks, added), e.seen.BlockOverheadBytes)
}

// arenas returns what the workers' arenas hold beyond the heap. Each keeps the most that its thread
// ever drew from it, and the hungriest strands may all have run on different threads.
func (e *Estimator) arenas(workers, heap int64) int64 {
	kept, left := e.heapOnOne, workers-1
	if e.seen.TeamThreads > 1 {
		kept, left = min(heap, e.seen.BetweenTeamsBytes), e.seen.TeamThreads
	}
	if left == 0 {
		return 0
	}
	for _, use := range e.seen.ArenaUses {
		strands := min(left, use.Strands)
		kept, left = amount.Add(kept, amount.Product(use.Bytes, strands)), left-strands
	}
	return amount.Add(max(0, kept-heap), e.seen.StrandedBytes)
}

// Figure returns the most heap that a report gives for p processors, allowances aside.
func Figure(r *cilkmempb.Report, p int64) int64 {
	switch {
	case len(r.HighWaterBytes) > 0:
		return r.HighWaterBytes[p-1]
	case r.Mode == cilkmempb.Mode_MODE_APPROX:
		return r.HighWaterBoundBytes
	default:
		return r.GetSerialPeakBytes()
	}
}

// WithoutMappings returns the figure that leaves mappings out, or else the one that has them.
func WithoutMappings(r *cilkmempb.Report, p int64) int64 {
	if len(r.HighWaterWithoutMappingsBytes) > 0 {
		return r.HighWaterWithoutMappingsBytes[p-1]
	}
	return Figure(r, p)
}
