// Package dag draws the strands of a run as a Graphviz graph, with one worst-case state marked.
package dag

import "cilkmem/goanalyzer/event"

// MaxStrands is the most strands that a Graph holds, at 32 bytes each. Every spawn, end of a task
// and sync starts one; allocations and frees take no room.
const MaxStrands = 1 << 24

// chunkStrands is the unit of storage, so that a growing graph is never copied.
const chunkStrands = 1 << 12

// strand is a vertex. Strands are numbered in serial order, which makes every task, scope and run
// of siblings a range of numbers.
type strand struct {
	// before is the serial run's total when the strand starts.
	before, peak int64
	site         uint32
	// link is the last strand of the task that a Spawn begins, or of the scope that a first child opens.
	link int32
	// step is what follows the strand.
	step event.Op
	// absent marks the empty gap between two iterations, which is no strand of the program.
	absent bool
}

// span is the strands from first up to but not including end.
type span struct{ first, end int32 }

func (s span) size() int { return int(s.end - s.first) }

// Graph collects a well-formed stream, with or without sites.
type Graph struct {
	chunks []*[chunkStrands]strand
	// count includes the strand that is still running. Past limit nothing more is kept.
	count, limit int32
	overflowed   bool
	total        int64
	blame        blame
	// spawns holds the strand that began each open task, and scopes the one that opened each scope.
	spawns, scopes []int32
}

// New returns an empty graph.
func New() *Graph {
	g := &Graph{limit: MaxStrands}
	g.begin()
	return g
}

// Feed takes the next events.
func (g *Graph) Feed(batch []event.Event) {
	for _, e := range batch {
		if g.overflowed {
			return
		}
		site := e.Arg
		if e.Op != event.Strand {
			site = 0
		}
		g.add(site, e.Peak)
		g.add(site, e.Total-e.Peak)
		switch e.Op {
		case event.Strand:
		case event.Spawn:
			for i := uint32(0); i < e.Arg && !g.overflowed; i++ {
				g.step(e.Op)
			}
		default:
			g.step(e.Op)
		}
	}
}

func (g *Graph) at(i int32) *strand { return &g.chunks[i/chunkStrands][i%chunkStrands] }

// totalOf returns the bytes that a span allocates minus those it frees.
func (g *Graph) totalOf(s span) int64 {
	if s.end == g.count {
		return g.total - g.at(s.first).before
	}
	return g.at(s.end).before - g.at(s.first).before
}

func (g *Graph) strandTotal(i int32) int64 { return g.totalOf(span{i, i + 1}) }

func (g *Graph) isEmpty(i int32) bool { return g.at(i).peak == 0 && g.strandTotal(i) == 0 }

func (g *Graph) add(site uint32, bytes int64) {
	if bytes == 0 {
		return
	}
	g.total += bytes
	g.blame.add(site, bytes)
	if s := g.at(g.count - 1); g.total-s.before > s.peak {
		s.peak = g.total - s.before
		g.blame.notePeak()
	}
}

func (g *Graph) begin() {
	if g.count == g.limit {
		*g = Graph{limit: g.limit, overflowed: true}
		return
	}
	if g.count%chunkStrands == 0 {
		g.chunks = append(g.chunks, new([chunkStrands]strand))
	}
	g.at(g.count).before = g.total
	g.count++
}

func (g *Graph) step(op event.Op) {
	current := g.count - 1
	g.at(current).step, g.at(current).site = op, g.blame.site()
	g.blame.reset()
	switch op {
	case event.Spawn:
		g.spawns = append(g.spawns, current)
	case event.EndFirstChild, event.EndFirstIteration:
		g.at(pop(&g.spawns)).link = current
		g.scopes = append(g.scopes, current)
	case event.EndChild:
		spawn := pop(&g.spawns)
		g.at(spawn).link = current
		g.endGap(spawn)
	case event.Sync:
		g.endGap(current)
		g.at(pop(&g.scopes)).link = current
	}
	g.begin()
}

// endGap looks at the last strand that the innermost scope ran before a child or its sync.
func (g *Graph) endGap(last int32) {
	inLoop := g.at(g.scopes[len(g.scopes)-1]).step == event.EndFirstIteration
	g.at(last).absent = inLoop && g.at(last-1).step != event.Sync && g.isEmpty(last)
}

func pop(stack *[]int32) int32 {
	top := (*stack)[len(*stack)-1]
	*stack = (*stack)[:len(*stack)-1]
	return top
}
