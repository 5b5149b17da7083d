package tracetest

import (
	"math/rand/v2"
	"slices"
)

// A Policy is a way to give ready strands to workers. The zero value takes them in random order,
// except that a branch that has begun keeps a worker until it is done.
type Policy struct {
	ChildFirst  bool // at a spawn the worker runs the child, and others may steal the continuation
	DelaysFrees bool // every worker is kept busy, and none frees while another can go on without
	Abandons    bool // a worker may leave a branch half done with nobody in it
}

// A branch is a child, a continuation up to its sync, or an iteration.
type branch struct {
	parent  *branch
	workers int
}

func (b *branch) addWorkers(n int) {
	for ; b != nil; b = b.parent {
		b.workers += n
	}
}

func (b *branch) holds(j *job) bool {
	inner := j.branch
	for inner != nil && inner != b {
		inner = inner.parent
	}
	return inner == b
}

// A job is a strand of the computation DAG.
type job struct {
	branch  *branch
	bytes   []int64 // allocations and frees not yet made
	waiting int     // unfinished predecessors
	next    []*job
	child   *job // if the strand ends in a spawn
}

func (j *job) then(next *job) *job {
	j.next = append(j.next, next)
	next.waiting++
	return next
}

func (j *job) thenBranch() *job { return j.then(&job{branch: &branch{parent: j.branch}}) }

func (j *job) canKeepItsBytes() bool { return len(j.bytes) == 0 || j.bytes[0] > 0 }

// link adds a scope to the DAG and returns its last strand.
func (p Program) link(current *job) *job {
	home := current.branch
	var children []*job
	join := func() {
		current = current.then(&job{branch: home})
		for _, last := range children {
			last.then(current)
		}
		children = nil
	}
	for _, step := range p {
		switch step.Kind {
		case Heap:
			current.bytes = append(current.bytes, step.Bytes)
		case Child:
			current.child = current.thenBranch()
			children = append(children, step.Body.link(current.child))
			current = current.thenBranch()
		case Sync:
			join()
		case Scope:
			current = step.Body.link(current)
		case Loop:
			after := current.then(&job{branch: current.branch})
			for _, iteration := range step.Body {
				iteration.Body.link(current.thenBranch()).then(after)
			}
			current = after
		}
	}
	join()
	return current
}

type simulation struct {
	*rand.Rand
	Policy
	ready, running []*job
}

// Simulate runs the program once on p workers and returns the peak of its heap.
func Simulate(random *rand.Rand, program Program, p int, policy Policy) int64 {
	s := simulation{Rand: random, Policy: policy, ready: []*job{{branch: &branch{}}}}
	program.link(s.ready[0])
	var live, peak int64
	for len(s.ready)+len(s.running) > 0 {
		if len(s.ready) > 0 && len(s.running) < p && (len(s.running) == 0 || s.DelaysFrees || s.IntN(2) == 0) {
			s.start(s.ready[s.IntN(len(s.ready))])
			continue
		}
		worker := s.IntN(len(s.running))
		if i := slices.IndexFunc(s.running, (*job).canKeepItsBytes); s.DelaysFrees && i >= 0 {
			worker = i
		}
		if j := s.running[worker]; len(j.bytes) > 0 {
			live, j.bytes = live+j.bytes[0], j.bytes[1:]
			peak = max(peak, live)
		} else {
			s.running = slices.Delete(s.running, worker, worker+1)
			s.finish(j)
		}
	}
	return peak
}

func (s *simulation) start(j *job) {
	s.ready = slices.DeleteFunc(s.ready, func(other *job) bool { return other == j })
	s.running = append(s.running, j)
	j.branch.addWorkers(1)
}

func (s *simulation) finish(j *job) {
	j.branch.addWorkers(-1)
	for _, next := range j.next {
		if next.waiting--; next.waiting == 0 {
			s.ready = append(s.ready, next)
		}
	}
	if s.ChildFirst && j.child != nil {
		s.start(j.child)
		return
	}
	for b := j.branch; b != nil && b.workers == 0 && !s.Abandons; b = b.parent {
		if inside := slices.DeleteFunc(slices.Clone(s.ready), func(j *job) bool { return !b.holds(j) }); len(inside) > 0 {
			s.start(inside[s.IntN(len(inside))])
			return
		}
	}
}
