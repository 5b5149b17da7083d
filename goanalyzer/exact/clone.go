package exact

import "slices"

// Clone returns an analyzer in the same state, which can go on with another stream. The two share
// storage, and must be used by one goroutine.
func (a *Analyzer) Clone() *Analyzer {
	a.emptyFolder()
	twin := *a
	twin.copies, twin.summaries, twin.folder.gains = nil, nil, nil
	twin.stack = slices.Clone(a.stack)
	for i := range twin.stack {
		twin.stack[i].curve = a.pool.Clone(a.stack[i].curve)
	}
	twin.deferred = slices.Clone(a.deferred)
	for i, d := range a.deferred {
		twin.deferred[i].long, twin.deferred[i].beside = a.pool.Clone(d.long), a.pool.Clone(d.beside)
	}
	for _, s := range a.summaries {
		twin.summaries = append(twin.summaries, s.clone())
	}
	return &twin
}

func (s *summary) clone() *summary {
	twin := *s
	twin.gains, twin.strands.gains = slices.Clone(s.gains), slices.Clone(s.strands.gains)
	twin.stretches = slices.Clone(s.stretches)
	for i := range twin.stretches {
		x := &twin.stretches[i]
		x.partial = s.pool.Clone(x.partial)
		if !x.ignoredIsPartial {
			x.ignored = s.pool.Clone(x.ignored)
		}
		if !x.suspendedIsPartial {
			x.suspended = s.pool.Clone(x.suspended)
		}
	}
	return &twin
}
