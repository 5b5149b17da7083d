package tracetest

import "cilkmem/goanalyzer/event"

// A Workload makes a long stream, as the runtime would send it, for benchmarks.
type Workload struct {
	Name string
	run  func(*recorder)
}

// Events returns the workload's stream.
func (w Workload) Events() []event.Event {
	var r recorder
	w.run(&r)
	r.emit(event.Strand, 0)
	return r.events
}

// Workloads returns imitations of bench/kernels, and the shapes that are hardest on exact mode.
func Workloads() []Workload {
	const n = 200_000
	mixed := func(i int) int64 { return 128 + 4*int64(mix(uint64(i))%225) }
	growing := func(i int) int64 { return int64(64 + i) }
	shrinking := func(i int) int64 { return int64(64 + n - i) }
	scratch := func(size func(int) int64) func(*recorder, int) {
		return func(r *recorder, i int) { r.scratch(size(i)) }
	}
	keeping := func(size func(int) int64) func(*recorder, int) {
		return func(r *recorder, i int) { r.heap(16); r.scratch(size(i)) }
	}
	phased := func(size func(int) int64) func(*recorder, int) {
		return func(r *recorder, i int) { r.phases(size(i), size(i+1)/2+mixed(i)/8) }
	}
	return []Workload{
		{"sparse", func(r *recorder) {
			r.spawns(3, func(r *recorder, i int) { r.consume(r.build(9, mix(uint64(i+1)))) })
		}},
		{"queens", func(r *recorder) { r.queens(11, 0, 0, 0, 0) }},
		{"mergesort", func(r *recorder) { r.mergesort(4_000_000) }},
		{"rows-loop", func(r *recorder) { r.loop(n, scratch(mixed)) }},
		{"rows-spawns", func(r *recorder) { r.spawns(n, scratch(mixed)) }},
		{"rows-keeping", func(r *recorder) { r.spawns(n, keeping(mixed)) }},
		{"growing-loop", func(r *recorder) { r.loop(n, scratch(growing)) }},
		{"growing-spawns", func(r *recorder) { r.spawns(n, scratch(growing)) }},
		{"growing-keeping", func(r *recorder) { r.spawns(n, keeping(growing)) }},
		{"growing-producer", func(r *recorder) { r.producer(n, growing) }},
		{"shrinking-loop", func(r *recorder) { r.loop(n, scratch(shrinking)) }},
		{"shrinking-keeping", func(r *recorder) { r.spawns(n, keeping(shrinking)) }},
		{"nonconcave-loop", func(r *recorder) { r.loop(n/4, phased(mixed)) }},
		{"nonconcave-spawns", func(r *recorder) { r.spawns(n/4, phased(mixed)) }},
		{"nonconcave-growing", func(r *recorder) { r.spawns(n/4, phased(growing)) }},
		{"nonconcave-equal", func(r *recorder) { r.loop(n/4, func(r *recorder, _ int) { r.phases(500, 200) }) }},
		{"nonconcave-tree", func(r *recorder) { r.phasedTree(n, 1) }},
		{"chain", func(r *recorder) { r.chain(n/4, mixed) }},
		{"chain-growing", func(r *recorder) { r.chain(n/2, shrinking) }},
		{"chain-nonconcave", func(r *recorder) { r.phasedChain(n/2, mixed) }},
		{"phases-keeping", func(r *recorder) {
			r.spawns(n/4, func(r *recorder, i int) { r.heap(16); phased(mixed)(r, i) })
		}},
		{"loop-keeping", func(r *recorder) { r.loop(n, keeping(mixed)) }},
		{"spawns-freeing", func(r *recorder) {
			r.loop(n, func(r *recorder, i int) { r.heap(mixed(i)) })
			r.spawns(n, func(r *recorder, i int) { r.scratch(mixed(n + i)); r.heap(-mixed(i)) })
		}},
		{"regions", func(r *recorder) {
			r.loop(n/4, scratch(mixed))
			for i := range n / 4 {
				r.heap(64)
				r.spawns(2, func(r *recorder, j int) { r.scratch(mixed(i + j)) })
			}
		}},
	}
}

func mix(x uint64) uint64 {
	x *= 0x9e3779b97f4a7c15
	return x ^ x>>29
}

// A recorder turns calls into events by the runtime's rules.
type recorder struct {
	events      []event.Event
	total, peak int64
	silent      uint32 // open tasks that have not touched the heap
}

func (r *recorder) emit(op event.Op, arg uint32) {
	r.events = append(r.events, event.Event{Op: op, Arg: arg, Total: r.total, Peak: r.peak})
	r.total, r.peak = 0, 0
}

func (r *recorder) heap(bytes int64) {
	if r.silent > 0 {
		r.emit(event.Spawn, r.silent)
		r.silent = 0
	}
	r.total += bytes
	r.peak = max(r.peak, r.total)
}

func (r *recorder) scratch(bytes int64) {
	r.heap(bytes)
	r.heap(-bytes)
}

// A group is the children that one sync joins.
type group struct {
	r      *recorder
	isLoop bool
	open   bool
}

func (g *group) spawn(task func()) {
	g.r.silent++
	task()
	switch {
	case g.r.silent > 0:
		g.r.silent--
		return
	case g.open:
		g.r.emit(event.EndChild, 0)
	case g.isLoop:
		g.r.emit(event.EndFirstIteration, 0)
	default:
		g.r.emit(event.EndFirstChild, 0)
	}
	g.open = true
}

func (g *group) sync() {
	if g.open {
		g.r.emit(event.Sync, 0)
	}
}

func (g *group) each(n int, task func(*recorder, int)) {
	for i := range n {
		g.spawn(func() { task(g.r, i) })
	}
	g.sync()
}

func (r *recorder) loop(n int, task func(*recorder, int)) { (&group{r: r, isLoop: true}).each(n, task) }

func (r *recorder) spawns(n int, task func(*recorder, int)) { (&group{r: r}).each(n, task) }

func (r *recorder) fork(child, continuation func()) {
	g := group{r: r}
	g.spawn(child)
	continuation()
	g.sync()
}

type quadtree [4]*quadtree

const quadtreeBytes = 40

func (r *recorder) build(depth int, seed uint64) *quadtree {
	if depth < 8 && seed%5 == 0 {
		return nil
	}
	made, work := new(quadtree), 8*int64(8+seed%57)
	r.heap(quadtreeBytes + work)
	if depth > 0 {
		g := group{r: r}
		for i := range 3 {
			g.spawn(func() { made[i] = r.build(depth-1, mix(seed+1+uint64(i))) })
		}
		made[3] = r.build(depth-1, mix(seed+4))
		g.sync()
	}
	r.heap(-work)
	return made
}

func (r *recorder) consume(tree *quadtree) {
	if tree != nil {
		r.spawns(4, func(r *recorder, i int) { r.consume(tree[i]) })
		r.heap(-quadtreeBytes)
	}
}

func (r *recorder) queens(n, row int, columns, left, right uint) {
	r.heap(int64(row + 1))
	r.spawns(n, func(r *recorder, column int) {
		if bit := uint(1) << column; (columns|left|right)&bit == 0 && row < n-1 {
			r.queens(n, row+1, columns|bit, (left|bit)<<1, (right|bit)>>1)
		}
	})
	r.heap(-int64(row + 1))
}

func (r *recorder) mergesort(n int64) {
	if n > 16 {
		r.heap(4 * n)
		r.fork(func() { r.mergesort(n / 2) }, func() { r.mergesort(n - n/2) })
		r.heap(-4 * n)
	}
}

func (r *recorder) producer(n int, size func(int) int64) {
	g := group{r: r}
	for i := range n {
		r.heap(size(i))
		g.spawn(func() { r.scratch(size(i)); r.heap(-size(i)) })
	}
	g.sync()
}

// phases uses one large block and then four small ones at once, so its curve is level and then rises.
func (r *recorder) phases(large, small int64) {
	r.scratch(large)
	r.spawns(4, func(r *recorder, i int) { r.scratch(small + int64(i)) })
}

// phasedTree gives each call a block, before it spawns, that only many strands below it outweigh.
func (r *recorder) phasedTree(n int64, seed uint64) {
	r.scratch(n * int64(64+seed%128))
	if n > 1 {
		r.fork(func() { r.phasedTree(n/2, mix(seed+1)) }, func() { r.phasedTree(n-n/2, mix(seed+2)) })
	} else {
		r.scratch(int64(150 + seed%100))
	}
}

func (r *recorder) chain(n int, size func(int) int64) {
	if n > 0 {
		r.fork(func() { r.scratch(size(n)) }, func() { r.chain(n-1, size) })
	}
}

// phasedChain recurses in the child, holds a block meanwhile, and has phases in the continuation.
func (r *recorder) phasedChain(n int, size func(int) int64) {
	if n > 0 {
		r.heap(24)
		r.fork(func() { r.phasedChain(n-1, size) }, func() { r.phases(size(n), size(n+1)/2) })
		r.heap(-24)
	}
}
