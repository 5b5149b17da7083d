package exact

import (
	"slices"

	"cilkmem/goanalyzer/curve"
)

// maxGains is how many strands wait to be sorted into one curve.
const maxGains = 512

// A strandRun is a stretch of children and continuations that are single strands, kept as numbers.
//
// A state of it has a last running strand, and before that those with the largest gains. One best
// last strand for ignored and one for suspended are enough, as long as both come after all of gains.
type strandRun struct {
	total, idle        int64
	ignored, suspended int64   // with one running strand
	gains              []int64 // of the children before the newest, where they matter
	newestGain         int64
	used               bool
}

// add takes a continuation and a child, both flat, and the child's gain, or 0 if that does not
// matter. It takes nothing and returns false if the run has to end first.
func (r *strandRun) add(before, child part, childIdle, gain int64) bool {
	running := r.idle + before.total + child.curve.First()
	ignored := max(running, r.idle+before.curve.First())
	total := before.total + child.total
	if r.newestGain != 0 {
		if ignored < r.ignored || running < r.suspended+total || len(r.gains) == maxGains {
			return false
		}
		r.gains = append(r.gains, r.newestGain)
	}
	if r.used {
		r.ignored, r.suspended = max(r.ignored, ignored), max(r.suspended+total, running)
	} else {
		r.ignored, r.suspended, r.used = ignored, running, true
	}
	r.newestGain = gain
	r.total += total
	r.idle += before.total + childIdle
	return true
}

// take returns the run as a stretch, and empties it.
func (r *strandRun) take(pool *curve.Pool) stretch {
	pool.Sort(r.gains)
	at, _ := slices.BinarySearch(r.gains, r.newestGain+1)
	x := stretch{total: r.total, idle: r.idle}
	// If the newest child gains the most, it runs in every best state of partial.
	if newest := r.idle + r.newestGain; at == len(r.gains) {
		x.ignoredIsPartial, x.suspendedIsPartial = r.ignored == newest, r.suspended == newest
	}
	if !x.ignoredIsPartial {
		x.ignored = pool.Rising(r.ignored, r.gains)
	}
	if !x.suspendedIsPartial {
		x.suspended = pool.Rising(r.suspended, r.gains)
	}
	r.gains = slices.Insert(r.gains, at, r.newestGain)
	x.partial = pool.Strands(r.idle, r.gains)
	*r = strandRun{gains: r.gains[:0]}
	return x
}
