package tracetest

type composition uint8

const (
	strand composition = iota
	series
	fork // parts[0] is the child and parts[1] its continuation
	loop
)

// A component is a node of a program's series-parallel tree.
type component struct {
	composition composition
	total, peak int64 // peak is for strands only
	parts       []*component
}

func compose(how composition, parts ...*component) *component {
	c := &component{composition: how, parts: parts}
	for _, part := range parts {
		c.total += part.total
	}
	return c
}

// tree returns the series-parallel tree of a scope.
func (p Program) tree() *component {
	var regions []*component
	start := 0
	for i, step := range p {
		if step.Kind == Sync {
			regions, start = append(regions, p[start:i].region()), i+1
		}
	}
	return compose(series, append(regions, p[start:].region())...)
}

// region returns the tree of steps that hold no sync.
func (p Program) region() *component {
	current := &component{}
	parts := []*component{current}
	for i, step := range p {
		switch step.Kind {
		case Heap:
			current.total += step.Bytes
			current.peak = max(current.peak, current.total)
			continue
		case Child:
			return compose(series, append(parts, compose(fork, step.Body.tree(), p[i+1:].region()))...)
		case Scope:
			parts = append(parts, step.Body.tree())
		case Loop:
			var iterations []*component
			for _, iteration := range step.Body {
				iterations = append(iterations, iteration.Body.tree())
			}
			parts = append(parts, compose(loop, iterations...))
		}
		current = &component{}
		parts = append(parts, current)
	}
	return compose(series, parts...)
}
