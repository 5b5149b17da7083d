package tracetest

import (
	"math/rand/v2"
	"slices"
)

// Shape describes the programs that Random makes.
type Shape struct {
	Tasks    int   // the most children and iterations in all
	Depth    int   // the deepest nesting of brackets
	Width    int   // the most steps in one body
	MaxBytes int64 // the largest block
	// RaceFree frees only blocks whose allocation must have come before, and each at most once.
	RaceFree bool
}

// Small is a shape that BruteForce finishes in about a millisecond.
func Small() Shape { return Shape{Tasks: 8, Depth: 3, Width: 6, MaxBytes: 50} }

// Seeded returns the same generator for the same seed.
func Seeded(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0)) }

// Random returns a program. The mix of steps differs from one program to the next.
func Random(random *rand.Rand, shape Shape) Program {
	g := generator{Rand: random, Shape: shape,
		spawning: 15 + random.IntN(60), syncing: random.IntN(12), tidy: random.IntN(101)}
	program, _ := g.body(shape.Depth, nil)
	return program
}

type generator struct {
	*rand.Rand
	Shape
	spawning, syncing int // percentages of steps
	tidy              int // percentage of bodies that free what they hold at their end
	blocks            []block
}

type block struct {
	size  int64
	freed bool
}

// body returns a scope's body and the blocks it leaves to whatever follows. visible lists the
// blocks allocated before it.
func (g *generator) body(depth int, visible []int) (body Program, made []int) {
	visible = slices.Clip(visible)
	inherited := len(visible)
	var unjoined []int
	for range (g.IntN(g.Width+1) + g.IntN(g.Width+1) + 1) / 2 {
		switch roll := g.IntN(100); {
		case roll < g.syncing:
			body = append(body, Step{Kind: Sync})
			visible, unjoined = append(visible, unjoined...), nil
		case roll < g.syncing+g.spawning && depth > 0 && g.Tasks > 0:
			step, left := g.nested(depth-1, visible)
			body = append(body, step)
			if step.Kind == Child {
				unjoined = append(unjoined, left...)
			} else {
				visible = append(visible, left...)
			}
		case g.IntN(5) < 2:
			body = g.appendFree(body, visible)
		default:
			g.blocks = append(g.blocks, block{size: 1 + g.Int64N(g.MaxBytes)})
			visible = append(visible, len(g.blocks)-1)
			body = append(body, Step{Bytes: g.blocks[len(g.blocks)-1].size})
		}
	}
	made = visible[inherited:]
	if g.IntN(100) < g.tidy {
		if g.IntN(2) == 0 {
			body, made, unjoined = append(body, Step{Kind: Sync}), append(made, unjoined...), nil
		}
		for i := range made {
			body = g.appendFree(body, made[i:i+1])
		}
		made = nil
	}
	return body, append(made, unjoined...)
}

func (g *generator) nested(depth int, visible []int) (step Step, made []int) {
	switch g.IntN(6) {
	case 0:
		step.Kind = Scope
		step.Body, made = g.body(depth, visible)
	case 1:
		step.Kind = Loop
		for n := g.IntN(g.Width + 1); n > 0 && g.Tasks > 0; n-- {
			g.Tasks--
			iteration, left := g.body(g.IntN(depth+1), visible)
			step.Body, made = append(step.Body, Step{Kind: Child, Body: iteration}), append(made, left...)
		}
	default:
		g.Tasks--
		step.Kind = Child
		step.Body, made = g.body(max(g.IntN(depth+1), g.IntN(depth+1)), visible)
	}
	return step, made
}

func (g *generator) appendFree(body Program, candidates []int) Program {
	if !g.RaceFree && len(candidates) != 1 && g.IntN(2) == 0 {
		return append(body, Step{Bytes: -1 - g.Int64N(g.MaxBytes)})
	}
	if len(candidates) == 0 {
		return body
	}
	chosen := &g.blocks[candidates[g.IntN(len(candidates))]]
	if chosen.freed {
		return body
	}
	chosen.freed = true
	return append(body, Step{Bytes: -chosen.size})
}
