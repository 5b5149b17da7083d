package attribution

import (
	"math/rand/v2"

	"cilkmem/goanalyzer/event"
	"cilkmem/goanalyzer/internal/tracetest"
)

// stream writes events as the runtime would for programs like the benchmark kernels.
type stream struct {
	*rand.Rand
	events []event.Event
}

func record(program func(*stream)) []event.Event {
	s := &stream{Rand: tracetest.Seeded(1)}
	program(s)
	return s.events
}

func (s *stream) heap(site uint32, bytes int64) {
	s.events = append(s.events, event.Event{Arg: site, Total: bytes, Peak: max(0, bytes)})
}

// fork runs n children and leaves them unsynced. first is the step that ends the first.
func (s *stream) fork(first event.Op, n int, child func(i int)) {
	for i := range n {
		s.events = append(s.events, event.Event{Op: event.Spawn, Arg: 1})
		child(i)
		s.events = append(s.events, event.Event{Op: first})
		first = event.EndChild
	}
}

func (s *stream) sync() { s.events = append(s.events, event.Event{Op: event.Sync}) }

func (s *stream) spawn(n int, child func(i int)) {
	if n > 0 {
		s.fork(event.EndFirstChild, n, child)
		s.sync()
	}
}

func (s *stream) scratch(site uint32, bytes int64) {
	s.heap(site, bytes)
	s.heap(site, -bytes)
}

type treeNode struct {
	site     uint32
	children []*treeNode
}

// sparse builds and frees irregular quadtrees, from the given number of sites.
func (s *stream) sparse(rounds, depth int, sites uint32) {
	s.spawn(rounds, func(int) { s.freeTree(s.buildTree(depth, sites)) })
}

func (s *stream) buildTree(depth int, sites uint32) *treeNode {
	node := &treeNode{site: 1 + s.Uint32N(sites/2)*2}
	work := 8 * (8 + s.Int64N(57))
	s.heap(node.site, 40)
	s.heap(node.site+1, work)
	if depth > 0 {
		build := func(int) { node.children = append(node.children, s.buildTree(depth-1, sites)) }
		s.fork(event.EndFirstChild, 2+s.IntN(3)/2, build)
		if s.IntN(5) > 0 {
			build(0)
		}
		s.sync()
	}
	s.heap(node.site+1, -work)
	return node
}

func (s *stream) freeTree(node *treeNode) {
	s.spawn(len(node.children), func(i int) { s.freeTree(node.children[i]) })
	s.heap(node.site, -40)
}

func (s *stream) queens(row, rows int) {
	s.heap(1+uint32(min(row, 1)), int64(row+1))
	if row < rows {
		s.spawn(s.IntN(rows-row+1)/2+(rows-row)/4, func(int) { s.queens(row+1, rows) })
	}
	s.heap(1+uint32(min(row, 1)), -int64(row+1))
}

func (s *stream) rows(n int) {
	s.heap(1, 4*int64(n))
	s.fork(event.EndFirstIteration, n, func(int) { s.scratch(2, 4*(32+s.Int64N(225))) })
	s.sync()
	s.spawn(n, func(int) { s.scratch(3, 4*(32+s.Int64N(225))) })
	s.heap(1, -4*int64(n))
}

func (s *stream) mergesort(site uint32, n int64) {
	s.heap(site, 4*n)
	if n > 32 {
		s.fork(event.EndFirstChild, 1, func(int) { s.mergesort(2, n/2) })
		s.mergesort(3, n-n/2)
		s.sync()
	}
	s.heap(site, -4*n)
}

func (s *stream) matmul(site uint32, n int64) {
	s.heap(site, 8*n*n)
	if n > 64 {
		s.spawn(8, func(i int) { s.matmul(2+uint32(i%2), n/2) })
	}
	s.heap(site, -8*n*n)
}

// growing makes every child the largest so far, so that each changes the whole curve.
func (s *stream) growing(n int) {
	s.spawn(n, func(i int) { s.scratch(1+uint32(i%7), int64(i+1)) })
}

// oneStrand reaches a new peak with every allocation.
func (s *stream) oneStrand(n int, sites uint32) {
	for range n {
		s.heap(1+s.Uint32N(sites), 1+s.Int64N(100))
	}
}

// leaking has children that keep or free blocks at random, from a run of many sites.
func (s *stream) leaking(n int, sites uint32) {
	s.spawn(n, func(int) {
		s.scratch(1+s.Uint32N(sites), 1+s.Int64N(1000))
		s.heap(1+s.Uint32N(sites), s.Int64N(100)-40)
	})
}
