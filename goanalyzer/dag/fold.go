package dag

import (
	"cmp"
	"slices"
)

// longRun is the most siblings with no running strand that a folded graph shows one by one.
const longRun = 8

// sampleMembers is how many members of a longer run are shown, as a sample of what is folded.
const sampleMembers = 4

// block is a group that is drawn as one node unless it is split.
type block struct {
	group
	// running counts its running strands, peaks adds them up, and tallest is the highest.
	running int
	peaks   int64
	tallest int32
}

// folder chooses the nodes. It starts from one that stands for everything and splits it for as
// long as there is room.
type folder struct {
	graph *Graph
	state *state
	// room is how many more nodes there may be.
	room int
	// busy blocks hold a running strand and can be split; the best candidate comes last.
	busy []block
	// idle blocks hold none, and done ones will not be split again.
	idle []block
	done []span
}

// fold returns at most maxNodes spans, in order, that cover all strands but absent ones.
func (g *Graph) fold(s *state, maxNodes int) []span {
	if all := g.eachStrand(span{0, g.count}, maxNodes); all != nil {
		return all
	}
	f := &folder{graph: g, state: s, room: maxNodes}
	f.add(g.whole())
	f.revealTallest(maxNodes / 2)
	for len(f.busy) > 0 {
		f.split(len(f.busy) - 1)
	}
	f.outline(maxNodes / 2)
	slices.SortStableFunc(f.idle, func(a, b block) int { return cmp.Compare(a.span().size(), b.span().size()) })
	for _, b := range f.idle {
		if strands := g.eachStrand(b.span(), f.room+1); strands != nil && b.members() <= longRun {
			f.done = append(f.done, strands...)
			f.room -= len(strands) - 1
		} else {
			f.done = append(f.done, b.span())
		}
	}
	slices.SortFunc(f.done, func(a, b span) int { return cmp.Compare(a.first, b.first) })
	return f.done
}

// revealTallest digs down to the tallest running strand, so that one is seen in full even when
// there is no room for all. It leaves reserve nodes for the others.
func (f *folder) revealTallest(reserve int) {
	if len(f.busy) == 0 {
		return
	}
	for tallest := f.busy[0].tallest; f.room > reserve; {
		i := slices.IndexFunc(f.busy, func(b block) bool { return b.tallest == tallest })
		if i < 0 {
			return
		}
		f.split(i)
	}
}

// split cuts a busy block into the member with its tallest strand and the runs on either side.
func (f *folder) split(index int) {
	b := f.busy[index]
	f.busy = slices.Delete(f.busy, index, index+1)
	p := b.group
	if p.members() == 1 {
		p = f.graph.open(p, 0)
	}
	i := p.memberAt(b.tallest)
	parts := slices.DeleteFunc([]group{p.slice(0, i), p.slice(i, i+1), p.slice(i+1, p.members())}, f.drawsNothing)
	if len(parts)-1 > f.room {
		f.done = append(f.done, b.span())
		return
	}
	f.room++
	for _, part := range parts {
		f.add(part)
	}
}

// outline opens the idle blocks level by level, until only reserve nodes are left. Otherwise a
// worst case near the top would leave all the rest of the program in one node.
func (f *folder) outline(reserve int) {
	var closed []block
	for len(f.idle) > 0 {
		b := f.idle[0]
		f.idle = f.idle[1:]
		p := b.group
		if p.members() == 1 {
			p = f.graph.open(p, 0)
		}
		shown := p.members()
		if shown > longRun {
			shown = sampleMembers
		}
		// What is left of a scope or loop lies beside siblings that are shown, and needs no sample.
		isRemnant := b.members() > longRun && b.composition != series
		if isRemnant || f.room-shown < reserve {
			closed = append(closed, b)
			continue
		}
		f.room++
		if shown < p.members() {
			closed = append(closed, block{group: p.slice(shown, p.members())})
			f.room--
		}
		for i := range shown {
			if member := p.slice(i, i+1); !f.drawsNothing(member) {
				f.add(member)
			}
		}
	}
	f.idle = closed
}

func (f *folder) drawsNothing(p group) bool {
	return p.members() == 0 || p.span().size() == 1 && f.graph.at(p.cuts[0]).absent
}

func (f *folder) add(p group) {
	f.room--
	b := block{group: p}
	for _, i := range f.state.runningIn(p.span()) {
		peak := f.graph.at(i).peak
		if b.running == 0 || peak > f.graph.at(b.tallest).peak {
			b.tallest = i
		}
		b.running++
		b.peaks += peak
	}
	switch {
	case p.span().size() == 1:
		f.done = append(f.done, p.span())
	case b.running == 0:
		f.idle = append(f.idle, b)
	default:
		at, _ := slices.BinarySearchFunc(f.busy, b, func(a, b block) int {
			return cmp.Or(cmp.Compare(a.peaks, b.peaks), cmp.Compare(a.running, b.running), cmp.Compare(b.tallest, a.tallest))
		})
		f.busy = slices.Insert(f.busy, at, b)
	}
}

// eachStrand returns a span for each strand of s, or nil if there would be more than limit.
func (g *Graph) eachStrand(s span, limit int) []span {
	var strands []span
	for i := s.first; i < s.end; i++ {
		if g.at(i).absent {
			continue
		}
		if len(strands) == limit {
			return nil
		}
		strands = append(strands, span{i, i + 1})
	}
	return strands
}
