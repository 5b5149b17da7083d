package tracetest

import (
	"math/rand/v2"
	"slices"
)

func heap(bytes int64) Step { return Step{Bytes: bytes} }

func child(body ...Step) Step { return Step{Kind: Child, Body: body} }

func scope(body ...Step) Step { return Step{Kind: Scope, Body: body} }

// Structured returns a race-free program of about the given number of tasks, built from long runs
// of like children, trees and chains. Regular programs reach the shortcuts that Random's do not.
func Structured(random *rand.Rand, tasks int) Program {
	b := builder{random}
	return b.program(tasks)
}

type builder struct{ *rand.Rand }

// sizes returns a source of block sizes that are equal, few, many, growing or shrinking.
func (b builder) sizes(count int) func() int64 {
	scale, style, drawn := int64(1)<<b.IntN(12), b.IntN(6), int64(0)
	return func() int64 {
		drawn++
		switch style {
		case 0:
			return scale
		case 1:
			return scale * (1 + b.Int64N(3))
		case 2:
			return drawn + b.Int64N(1+scale/64)
		case 3:
			return max(1, 2*int64(count)-drawn)
		}
		return 1 + b.Int64N(scale)
	}
}

func (b builder) program(tasks int) Program {
	if tasks < 2 {
		size := 1 + b.Int64N(1<<b.IntN(16))
		return Program{heap(size), heap(-size), heap(b.Int64N(2) * b.Int64N(size))}
	}
	part := 1 + b.IntN(tasks-1)
	switch b.IntN(8) {
	case 0:
		return Program{scope(b.program(part)...), scope(b.program(tasks - part)...)}
	case 1:
		return Program{child(b.program(part)...), scope(b.program(tasks - part)...)}
	case 2:
		held := 1 + b.Int64N(1<<b.IntN(18))
		return append(Program{heap(held)}, append(b.run(part), heap(-held), scope(b.program(tasks-part)...))...)
	case 3:
		return b.nest(tasks, b.sizes(tasks), b.IntN(3), b.IntN(2) == 0)
	case 4:
		var iterations Program
		for _, step := range b.run(tasks) {
			if step.Kind == Child {
				iterations = append(iterations, step)
			}
		}
		return Program{heap(balance(iterations)), {Kind: Loop, Body: iterations}}
	}
	return b.run(tasks)
}

// balance returns enough bytes for the children to free.
func balance(children Program) (bytes int64) {
	for _, step := range children {
		total, _ := step.Body.serial()
		bytes += max(0, -total)
	}
	return bytes
}

// run returns spawns of one or two styles, with now and then something else among them.
func (b builder) run(tasks int) (run Program) {
	size, styles, oddity := b.sizes(tasks), [2]int{b.IntN(9), b.IntN(9)}, 1<<b.IntN(14)
	if b.IntN(2) == 0 {
		styles[1] = styles[0]
	}
	for ; tasks > 0; tasks-- {
		if b.IntN(oddity) == 0 && tasks > 1 {
			n := 1 + b.IntN(tasks/2)
			run, tasks = append(run, Step{Kind: []Kind{Child, Scope}[b.IntN(2)], Body: b.program(n)}), tasks-n
		}
		x, y := size(), size()
		switch styles[b.IntN(2)] {
		case 0: // keeps a result
			run = append(run, child(heap(x), heap(y/4), heap(-x)))
		case 1: // frees what its parent made
			run = append(run, heap(x), child(heap(y), heap(-y), heap(-x)))
		case 2: // not concave: one large block, or several small ones
			run = append(run, child(heap(x+y), heap(-x-y), child(heap(x), heap(-x)), child(heap(y), heap(-y)), heap(x), heap(-x)))
		case 3: // the parent has scratch space too
			run = append(run, heap(y), heap(-y), child(heap(x), heap(-x)))
		case 4: // scopes in series
			run = append(run, scope(child(heap(x), heap(-x)), heap(y), heap(-y), heap(y/8)))
		case 5: // the parent frees after spawning
			run = append(run, heap(y), child(child(heap(x), heap(-x)), heap(x), heap(-x)), heap(-y))
		default:
			run = append(run, child(heap(x), heap(-x)))
		}
	}
	return run
}

// Strands returns one long scope or loop of children that are single strands. Their sizes follow one
// trend, and a share of them, from none to all, keep or free bytes or have a strand before them.
func Strands(random *rand.Rand, children int) Program {
	b := builder{random}
	size, style, rarity := b.sizes(children), b.IntN(5), 1<<(b.IntN(4)*b.IntN(5))
	var run, iterations Program
	for range children {
		x, y, kept := size(), []int64{4, size()}[style%2], int64(0)
		if b.IntN(rarity) == 0 {
			switch (style + b.IntN(100)/99) % 5 {
			case 0, 1:
				kept = y
			case 2, 3:
				run, kept = append(run, heap(y)), -y
			default:
				run = append(run, heap(2*x), heap(-2*x))
			}
		}
		task := child(heap(x), heap(-x), heap(kept))
		run, iterations = append(run, task), append(iterations, task)
	}
	if b.IntN(4) == 0 {
		return Program{heap(balance(iterations)), {Kind: Loop, Body: iterations}}
	}
	// What follows the last child tells apart the states in which it has and has not started.
	held := b.Int64N(1 << b.IntN(20))
	return slices.Concat(Program{heap(held)}, run, Program{heap(size()), heap(-b.Int64N(2) * held)})
}

// Nested returns a recursion of the given depth. At each level the deeper call is a child, a part
// of a continuation or an iteration, among a few small tasks and strands that keep or free bytes.
func Nested(random *rand.Rand, depth int) Program {
	b := builder{random}
	size, disorder := b.sizes(4*depth), 1+b.IntN(8)
	strand := func() Program {
		x, kept := size(), int64(0)
		if b.IntN(2*disorder) == 0 {
			kept = size() - x
		}
		return Program{heap(x), heap(-x), heap(kept)}
	}
	siblings := func(between bool) (run Program) {
		for range []int{0, 1, 1, 1, 2, 20}[b.IntN(5+b.IntN(10)/9)] {
			if run = append(run, child(strand()...)); between && b.IntN(disorder) == 0 {
				run = append(run, strand()...)
			}
		}
		return run
	}
	program := b.program(1 + b.IntN(40))
	for range depth {
		switch b.IntN(4) {
		case 0:
			program = Program{{Kind: Loop, Body: slices.Concat(siblings(false), Program{child(program...)}, siblings(false))}}
		case 1:
			program = slices.Concat(siblings(true), Program{child(program...)}, siblings(true))
		default:
			program = slices.Concat(siblings(true), Program{scope(program...)}, siblings(true))
		}
		if b.IntN(disorder) == 0 {
			held := size()
			program = slices.Concat(strand(), Program{heap(held), scope(program...), heap(-held)}, b.program(b.IntN(6)))
		}
	}
	return program
}

// nest returns a tree or a chain of calls that each hold a block, before, while or after their
// children run.
func (b builder) nest(tasks int, size func() int64, when int, chain bool) Program {
	x := size()
	if tasks < 2 {
		return Program{heap(x), heap(-x)}
	}
	part := tasks / 2
	if chain {
		part = []int{1, tasks - 1}[b.IntN(2)]
	}
	left, right := child(b.nest(part, size, when, chain)...), scope(b.nest(tasks-part, size, when, chain)...)
	switch when {
	case 0:
		return Program{heap(x * int64(tasks/4+1)), heap(-x * int64(tasks/4+1)), left, right}
	case 1:
		return Program{heap(x), left, right, {Kind: Sync}, heap(-x)}
	}
	return Program{left, heap(x), right, heap(-x)}
}

// Tree returns a recursion whose calls hold a block while their children run, so that most of its
// curves are concave. Its leaves all keep bytes, all free some or do neither. Now and then a call
// breaks the pattern.
func Tree(random *rand.Rand, tasks int) Program {
	b := builder{random}
	size, sign, oddity, width := b.sizes(tasks), b.Int64N(3)-1, 2<<b.IntN(14), 2+b.IntN(2<<b.IntN(7))
	var call func(tasks int) Program
	call = func(tasks int) Program {
		x, odd := size(), -1
		if b.IntN(oddity) == 0 {
			odd = b.IntN(5)
		}
		if tasks < 2 {
			kept := sign * b.Int64N(8)
			if odd >= 0 {
				kept = size() - x
			}
			return Program{heap(x), heap(kept - x)}
		}
		var children Program
		kind := []Kind{Scope, Scope, Loop}[b.IntN(3)]
		for left, share := tasks, 1+(tasks-1)/width; left > 0; {
			n := min(left, tasks-1, 1+b.IntN(2*share))
			if left -= n; kind == Scope && (odd == 0 || left == 0 && b.IntN(2) == 0) {
				children = append(children, scope(call(n)...))
			} else {
				children = append(children, child(call(n)...))
			}
			if kind == Scope && odd == 1 {
				children = append(children, heap(x), heap(-b.Int64N(2)*x))
			}
		}
		held, spike := b.Int64N(2)*x, x*b.Int64N(int64(2*tasks))
		body := Program{heap(held), {Kind: kind, Body: children}, heap(-held)}
		switch odd {
		case 2:
			return append(Program{heap(spike), heap(-spike)}, body...)
		case 3:
			return append(body, heap(spike), heap(-spike))
		case 4:
			return append(Program{heap(-x)}, append(body, heap(x))...)
		}
		return body
	}
	return call(tasks)
}
