package analysis

import (
	"cmp"
	"slices"

	"cilkmem/goanalyzer/attribution"
	"cilkmem/goanalyzer/callstack"
	"cilkmem/goanalyzer/internal/stored"
	"cilkmem/proto/cilkmempb"
)

// line is what a source map merges by: a file and line or, without them, a call.
type line struct {
	origin  cilkmempb.Origin
	file    string
	number  int
	module  string
	address uint64
}

// placement says where a site is in the report.
type placement struct {
	stack uint32
	line  int
	// latest is shared between maps while the site's bytes stay the same, as most do.
	latest *cilkmempb.StackBytes
}

// mapBuilder gives a report only the stacks that its maps use.
type mapBuilder struct {
	report      *cilkmempb.Report
	stacks      []callstack.Stack
	frames      stored.FrameTable
	placements  []*placement
	lineNumbers map[line]int
	lines       []*cilkmempb.Site
}

func addSourceMaps(r *cilkmempb.Report, analyzer *attribution.Analyzer, stacks []callstack.Stack) {
	b := mapBuilder{report: r, stacks: stacks, placements: make([]*placement, len(stacks)), lineNumbers: map[line]int{}}
	r.SerialSourceMap = b.build(analyzer.SerialMap())
	var state *cilkmempb.SourceMap
	for i, bytes := range r.HighWaterBytes {
		// Where the curve is flat, the worst state of p - 1 processors is one for p as well.
		if i == 0 || bytes != r.HighWaterBytes[i-1] {
			state = b.build(analyzer.SourceMap(i + 1))
		}
		r.SourceMaps = append(r.SourceMaps,
			&cilkmempb.SourceMap{Processors: int64(i + 1), Sites: state.Sites, StackBytes: state.StackBytes})
	}
}

func (b *mapBuilder) build(held []attribution.SiteBytes) *cilkmempb.SourceMap {
	m := &cilkmempb.SourceMap{StackBytes: make([]*cilkmempb.StackBytes, 0, len(held))}
	byLine := map[int]int64{}
	for _, h := range held {
		if h.Bytes == 0 {
			continue
		}
		place := b.place(h.Site)
		if place.latest.GetBytes() != h.Bytes {
			place.latest = &cilkmempb.StackBytes{Stack: place.stack, Bytes: h.Bytes}
		}
		m.StackBytes = append(m.StackBytes, place.latest)
		byLine[place.line] += h.Bytes
	}
	for index, bytes := range byLine {
		if l := b.lines[index]; bytes != 0 {
			m.Sites = append(m.Sites, &cilkmempb.Site{
				File: l.File, Line: l.Line, Function: l.Function, Bytes: bytes,
				Origin: l.Origin, Module: l.Module, Address: l.Address,
			})
		}
	}
	slices.SortFunc(m.StackBytes, func(x, y *cilkmempb.StackBytes) int {
		return cmp.Or(cmp.Compare(y.Bytes, x.Bytes), cmp.Compare(x.Stack, y.Stack))
	})
	slices.SortFunc(m.Sites, func(x, y *cilkmempb.Site) int {
		if x.Bytes != y.Bytes {
			return cmp.Compare(y.Bytes, x.Bytes)
		}
		return cmp.Or(cmp.Compare(x.Origin, y.Origin), cmp.Compare(x.File, y.File), cmp.Compare(x.Line, y.Line),
			cmp.Compare(x.Module, y.Module), cmp.Compare(x.Address, y.Address))
	})
	return m
}

func (b *mapBuilder) place(site uint32) *placement {
	if b.placements[site] == nil {
		stack, frames := b.frames.Add(b.stacks[site])
		b.placements[site] = &placement{stack: uint32(len(b.report.Stacks)), line: b.lineOf(b.stacks[site])}
		b.report.Stacks = append(b.report.Stacks, stack)
		b.report.Frames = append(b.report.Frames, frames...)
	}
	return b.placements[site]
}

func (b *mapBuilder) lineOf(stack callstack.Stack) int {
	frame := stack.Site()
	key := line{file: frame.File, number: frame.Line}
	if frame.File == "" {
		key = line{module: frame.Module, address: frame.Address}
	}
	if len(stack) == 0 {
		key.origin = cilkmempb.Origin_ORIGIN_STARTUP
	} else if !frame.User {
		key.origin = cilkmempb.Origin_ORIGIN_LIBRARY
	}
	index, known := b.lineNumbers[key]
	if !known {
		index = len(b.lines)
		b.lineNumbers[key] = index
		b.lines = append(b.lines, &cilkmempb.Site{
			File: stored.Text(key.file), Line: int32(key.number), Function: stored.Text(frame.Function),
			Origin: key.origin, Module: stored.Text(key.module), Address: key.address,
		})
	}
	return index
}

// lacksLines reports whether a source map blames code of the user's that has no debug information.
func lacksLines(r *cilkmempb.Report) bool {
	lacks := func(m *cilkmempb.SourceMap) bool {
		return slices.ContainsFunc(m.GetSites(), func(site *cilkmempb.Site) bool {
			return site.Origin == cilkmempb.Origin_ORIGIN_PROGRAM && site.File == ""
		})
	}
	return lacks(r.SerialSourceMap) || slices.ContainsFunc(r.SourceMaps, lacks)
}
