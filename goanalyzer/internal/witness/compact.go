package witness

import "slices"

// Roots calls visit once with the address of each Ref that is still needed.
type Roots func(visit func(*Ref))

// usage says how a node is reached: the low bits count its parents, up to two.
type usage uint8

const (
	oneParent   usage = 1
	manyParents usage = 2
	isRoot      usage = 4
)

// smallWeight is the weight up to which copying a shared sum is cheaper than pointing at it.
const smallWeight = 4

// compactor copies the needed sums into a second arena. Whatever only one sum uses is evaluated
// into it; shared parts stay shared for as long as that is the smaller form.
type compactor struct {
	fresh  arena
	totals totals
	usages []usage
	// moved maps an old node that is shared, or a root, to its fresh one.
	moved []Ref
	// weights counts the nodes and terms that evaluating each fresh node visits.
	weights       []int
	stack, shared []Ref
}

// Compact drops every sum that roots does not name, and rewrites the Refs that it does. Each
// one left takes at most a few terms per key, however many went into it.
func (l *Ledger) Compact(roots Roots) {
	c := &l.compactor
	c.mark(&l.arena, roots)
	c.fresh.reset()
	c.weights = append(c.weights[:0], 0)
	c.moved = slices.Grow(c.moved[:0], len(l.nodes))[:len(l.nodes)]
	c.moved[0] = 0
	for old := 1; old < len(l.nodes); old++ {
		if c.usages[old] > oneParent {
			c.moved[old] = c.move(&l.arena, Ref(old))
		}
	}
	roots(func(r *Ref) { *r = c.moved[*r] })
	l.arena, c.fresh = c.fresh, l.arena
	// Waiting in proportion to what is live makes the cost constant per node.
	l.limit = l.Size() + l.slack + 2*c.mark(&l.arena, roots)
}

// mark fills usages, and returns the number of roots and of the nodes and terms they reach.
func (c *compactor) mark(a *arena, roots Roots) (live int) {
	usages := append(c.usages[:0], make([]usage, len(a.nodes))...)
	c.usages = usages
	roots(func(r *Ref) {
		usages[*r] |= isRoot
		live++
	})
	for i := len(usages) - 1; i > 0; i-- {
		if usages[i] == 0 {
			continue
		}
		n := a.nodes[i]
		live += 1 + int(n.to-n.from)
		if usages[n.left]&manyParents == 0 {
			usages[n.left]++
		}
		if usages[n.right]&manyParents == 0 {
			usages[n.right]++
		}
	}
	return live
}

// move builds the fresh form of a node whose shared descendants have all been moved.
func (c *compactor) move(old *arena, top Ref) Ref {
	c.gather(old, top)
	weight := len(c.totals.touched)
	for _, part := range c.shared {
		weight += c.weights[part] + 1
	}
	// Evaluating in full leaves at most one term per key. Parts get there before the roots above
	// them, so that one heavy part is evaluated once and not once for each root.
	limit := 2*len(c.totals.slots) + 4*smallWeight
	if c.usages[top] == isRoot {
		limit *= 3
	}
	if weight > limit {
		for _, part := range c.shared {
			c.totals.addSum(&c.fresh, part)
		}
		c.shared = c.shared[:0]
	}

	var sum Ref
	from := len(c.fresh.terms)
	c.fresh.terms = c.totals.drain(c.fresh.terms)
	if to := len(c.fresh.terms); to > from {
		sum = c.add(node{from: uint32(from), to: uint32(to)})
	}
	for _, part := range c.shared {
		if sum == 0 {
			sum = part
		} else {
			sum = c.add(node{left: sum, right: part})
		}
	}
	return sum
}

// gather adds to totals what only top uses, and lists in shared the fresh forms of the rest.
func (c *compactor) gather(old *arena, top Ref) {
	c.shared = c.shared[:0]
	stack := append(c.stack, top)
	for len(stack) > 0 {
		n := old.nodes[stack[len(stack)-1]]
		stack = stack[:len(stack)-1]
		c.totals.addTerms(old.terms[n.from:n.to])
		for _, child := range [...]Ref{n.left, n.right} {
			switch {
			case child == 0:
			case c.usages[child] == oneParent:
				stack = append(stack, child)
			case c.weights[c.moved[child]] <= smallWeight:
				c.totals.addSum(&c.fresh, c.moved[child])
			default:
				c.shared = append(c.shared, c.moved[child])
			}
		}
	}
	c.stack = stack
}

func (c *compactor) add(n node) Ref {
	c.weights = append(c.weights, 1+int(n.to-n.from)+c.weights[n.left]+c.weights[n.right])
	return c.fresh.add(n)
}
