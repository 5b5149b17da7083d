// Package offline holds a whole run as a series-parallel tree and analyzes it afterwards, for any
// number of processors and any limit. It takes memory in proportion to the length of the run, where
// packages exact and approx do not.
package offline

import "cilkmem/goanalyzer/event"

type kind uint8

const (
	strand kind = iota
	series      // of two parts
	fork        // of a child and its continuation
	loop        // of its iterations
)

type node struct {
	kind        kind
	iterations  int
	total, peak int64 // of a strand
}

// A Tree consumes one well-formed stream. The zero value is an empty program.
type Tree struct {
	// nodes is in postfix order, so that it is evaluated with a stack and no recursion. Every task
	// and continuation is one part, which begins with a strand.
	nodes      []node
	open       []openScope
	live, peak int64
}

type openScope struct {
	isLoop   bool
	children int
}

// Feed takes the next events.
func (t *Tree) Feed(batch []event.Event) {
	if t.nodes == nil {
		t.nodes = []node{{kind: strand}}
	}
	for _, e := range batch {
		t.peak, t.live = max(t.peak, t.live+e.Peak), t.live+e.Total
		if last := &t.nodes[len(t.nodes)-1]; last.kind == strand {
			last.total, last.peak = last.total+e.Total, max(last.peak, last.total+e.Peak)
		} else if e.Total != 0 || e.Peak != 0 {
			t.appendStrand(e)
		}
		switch e.Op {
		case event.Spawn:
			for range e.Arg {
				t.nodes = append(t.nodes, node{kind: strand})
			}
		case event.EndFirstChild, event.EndFirstIteration, event.EndChild:
			if e.Op != event.EndChild {
				t.open = append(t.open, openScope{isLoop: e.Op == event.EndFirstIteration})
			}
			t.open[len(t.open)-1].children++
			t.nodes = append(t.nodes, node{kind: strand})
		case event.Sync:
			t.sync()
		}
	}
}

// appendStrand puts bytes after a part that ends in a series node, lengthening the strand that the
// series ends with if there is one.
func (t *Tree) appendStrand(e event.Event) {
	if last := &t.nodes[len(t.nodes)-2]; last.kind == strand {
		last.total, last.peak = last.total+e.Total, max(last.peak, last.total+e.Peak)
		return
	}
	t.nodes = append(t.nodes, node{kind: strand, total: e.Total, peak: e.Peak}, node{kind: series})
}

func (t *Tree) sync() {
	scope := t.open[len(t.open)-1]
	t.open = t.open[:len(t.open)-1]
	if scope.isLoop {
		// What follows each iteration counts as another.
		t.nodes = append(t.nodes, node{kind: loop, iterations: 2 * scope.children}, node{kind: series})
		return
	}
	for range scope.children {
		t.nodes = append(t.nodes, node{kind: fork}, node{kind: series})
	}
}

// SerialPeak returns the peak of the one-worker run so far.
func (t *Tree) SerialPeak() int64 { return t.peak }

// rules say how to describe each kind of node, given the descriptions of its parts.
type rules[T exactPart | approxPart] interface {
	strand(total, peak int64) T
	series(x, y T) T
	fork(child, continuation T) T
	loop(iterations []T) T
}

func evaluate[T exactPart | approxPart](t *Tree, r rules[T]) T {
	var stack []T
	for _, n := range t.nodes {
		top := len(stack)
		switch n.kind {
		case strand:
			stack = append(stack, r.strand(n.total, n.peak))
		case series:
			stack = append(stack[:top-2], r.series(stack[top-2], stack[top-1]))
		case fork:
			stack = append(stack[:top-2], r.fork(stack[top-2], stack[top-1]))
		case loop:
			stack = append(stack[:top-n.iterations], r.loop(stack[top-n.iterations:]))
		}
	}
	if len(stack) == 0 {
		return r.strand(0, 0)
	}
	return stack[0]
}
