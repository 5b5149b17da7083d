package dag

import (
	"slices"

	"cilkmem/goanalyzer/event"
)

type composition uint8

const (
	// A series is a task's body or a continuation: strands with a scope or loop between each two.
	series composition = iota
	// The members of a scope or loop are series: a child, what its parent runs next, and so on.
	scope
	loop
)

// group is consecutive members of one series, scope or loop.
type group struct {
	composition composition
	// cuts holds the first strand of each member, and then the end of the last.
	cuts []int32
}

func (p group) members() int { return len(p.cuts) - 1 }

func (p group) member(i int) span { return span{p.cuts[i], p.cuts[i+1]} }

func (p group) span() span { return span{p.cuts[0], p.cuts[p.members()]} }

// memberAt returns the index of the member that holds a strand.
func (p group) memberAt(strand int32) int {
	next, _ := slices.BinarySearch(p.cuts, strand+1)
	return next - 1
}

// slice returns the members from first up to but not including end.
func (p group) slice(first, end int) group { return group{p.composition, p.cuts[first : end+1]} }

// whole returns the program as the only member of a group.
func (g *Graph) whole() group { return group{scope, []int32{0, g.count}} }

// open returns the members of p's i-th member, which must be more than one strand.
func (g *Graph) open(p group, i int) group {
	if p.composition == series {
		return g.openScope(p.member(i))
	}
	s := p.member(i)
	cuts := []int32{s.first}
	for at := s.first; at+1 < s.end; {
		next := g.afterScope(at)
		cuts, at = append(cuts, at+1, next), next
	}
	return group{series, append(cuts, s.end)}
}

func (g *Graph) openScope(s span) group {
	firstChildEnd := g.at(s.first - 1).link
	p := group{scope, []int32{s.first, firstChildEnd + 1}}
	if g.at(firstChildEnd).step == event.EndFirstIteration {
		p.composition = loop
	}
	for at := firstChildEnd + 1; at+1 < s.end; {
		if childEnd := g.at(at).link; g.at(childEnd).step == event.EndChild {
			p.cuts, at = append(p.cuts, at+1, childEnd+1), childEnd+1
		} else {
			at = g.afterScope(at)
		}
	}
	p.cuts = append(p.cuts, s.end)
	return p
}

// afterScope returns the strand that follows the sync, given the one that spawns the first child.
func (g *Graph) afterScope(spawn int32) int32 { return g.at(g.at(spawn).link).link + 1 }

type edgeKind uint8

const (
	continueEdge edgeKind = iota
	spawnEdge
	joinEdge
)

// eachEdge calls visit for every edge of the graph.
func (g *Graph) eachEdge(visit func(from, to int32, kind edgeKind)) {
	edge := func(from, to int32, kind edgeKind) {
		if !g.at(from).absent && !g.at(to).absent {
			visit(from, to, kind)
		}
	}
	// forks holds, for each open scope, the strand that spawned its first child.
	var forks []int32
	for i := range g.count - 1 {
		s := g.at(i)
		if s.step == event.Spawn && g.at(s.link).step != event.EndChild {
			forks = append(forks, i)
		}
		fork := forks[len(forks)-1]
		inLoop, join := g.at(g.at(fork).link).step == event.EndFirstIteration, g.afterScope(fork)
		switch {
		case s.step == event.Spawn && inLoop:
			edge(fork, i+1, spawnEdge)
			edge(fork, s.link+1, spawnEdge)
			if i != fork {
				edge(i, join, joinEdge)
			}
		case s.step == event.Spawn:
			edge(i, i+1, spawnEdge)
			edge(i, s.link+1, continueEdge)
		case s.step == event.Sync && !inLoop:
			edge(i, join, continueEdge)
		default:
			edge(i, join, joinEdge)
		}
		if s.step == event.Sync {
			pop(&forks)
		}
	}
}
