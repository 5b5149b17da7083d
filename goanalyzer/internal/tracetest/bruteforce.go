package tracetest

import (
	"slices"

	"cilkmem/goanalyzer/event"
)

// BruteForce returns H(1) to H(p) by listing every set of strands that can run at once and adding
// up its bytes as the definition says. Its time is exponential in the number of tasks.
func BruteForce(program Program, p int, s event.Scheduler) []int64 {
	e := enumeration{root: program.tree(), scheduler: s, best: make([]int64, p), busy: map[*component]int{}}
	e.collect(e.root, nil)
	e.extend(nil, 0)
	for i := 1; i < p; i++ {
		e.best[i] = max(e.best[i], e.best[i-1])
	}
	if s == event.WorkFirst {
		e.best[0] = program.SerialPeak()
	}
	return e.best
}

// A path leads from the root to a strand.
type path []*component

type enumeration struct {
	root      *component
	scheduler event.Scheduler
	strands   []path
	busy      map[*component]int // running strands inside each component
	best      []int64
}

func (e *enumeration) collect(c *component, above path) {
	here := append(slices.Clone(above), c)
	if c.composition == strand {
		e.strands = append(e.strands, here)
	}
	for _, part := range c.parts {
		e.collect(part, here)
	}
}

// inSeries reports whether one of two different strands must precede the other.
func inSeries(a, b path) bool {
	i := 0
	for a[i] == b[i] {
		i++
	}
	return a[i-1].composition == series
}

func (e *enumeration) extend(running []path, from int) {
	if len(running) == len(e.best) {
		return
	}
	for i := from; i < len(e.strands); i++ {
		next := e.strands[i]
		if slices.ContainsFunc(running, func(other path) bool { return inSeries(other, next) }) {
			continue
		}
		e.mark(next, 1)
		e.best[len(running)] = max(e.best[len(running)], e.bytes(e.root))
		e.extend(append(running, next), i+1)
		e.mark(next, -1)
	}
}

func (e *enumeration) mark(running path, change int) {
	for _, c := range running {
		e.busy[c] += change
	}
}

// bytes returns what the current state holds in a component that has a running strand.
func (e *enumeration) bytes(c *component) int64 {
	sum := c.peak
	for i, part := range c.parts {
		switch {
		case e.busy[part] > 0 && c.composition == series:
			return sum + e.bytes(part)
		case e.busy[part] > 0:
			sum += e.bytes(part)
		case c.composition == series, c.composition == fork && i == 0 && e.scheduler == event.WorkFirst:
			sum += part.total
		default:
			sum += max(0, part.total)
		}
	}
	return sum
}
