package translate

import (
	"maps"
	"slices"

	"cilkmem/frontend/translate/internal/rewrite"
)

// place is a token and the region that it stands in.
type place struct {
	token  int
	region *region
}

// function holds the gotos and labels of one function body.
type function struct {
	labels map[string][]place // GNU local labels can share a name
	gotos  []place
	routes []span // from each goto to its label, or the other way, whichever comes first

	returnsValue bool // from within a region that spawns
}

func (f *function) addLabel(name string, at place) {
	if f.labels == nil {
		f.labels = map[string][]place{}
	}
	f.labels[name] = append(f.labels[name], at)
}

// jumpsAcross reports whether a goto within the block passes the token. No guard can stand there:
// a jump forward would skip its initialization, and a jump back would run it.
func (f *function) jumpsAcross(token int, block span) bool {
	return slices.ContainsFunc(f.routes, func(route span) bool {
		return route.Contains(token) && block.Contains(route.Start) && block.Contains(route.End)
	})
}

// jump parses a break, continue, goto, return or co_return.
func (t *translator) jump(start, limit int, c context) int {
	semicolon := t.semicolon(start, limit)
	end := t.expect(semicolon, ";")
	operand := span{Start: start + 1, End: semicolon}
	switch t.Text(start) {
	case "break":
		t.checkExit(place{start, c.region}, c.breaksTo)
	case "continue":
		t.checkExit(place{start, c.region}, c.continuesTo)
	case "goto":
		c.region.function.gotos = append(c.region.function.gotos, place{start, c.region})
	case "return", "co_return":
		t.checkExit(place{start, c.region}, nil)
		t.initializer(operand, c)
		t.later(func() { t.syncAtReturn(span{Start: start, End: end}, c.region) })
		return end
	}
	t.expression(operand, c)
	return end
}

// checkExit refuses a jump that leaves a task on its way out to the target region.
func (t *translator) checkExit(jump place, target *region) {
	for r := jump.region; r != nil && r != target; r = r.parent {
		if r.isTask() {
			t.refuse(jump.token, "%s cannot leave %s", t.Text(jump.token), r.kind)
		}
	}
}

// checkSuspension refuses to let a coroutine hand control back while a task or a scope is open.
func (t *translator) checkSuspension(await place) {
	for r := await.region; r != nil; r = r.parent {
		if r.isTask() {
			t.refuse(await.token, "%s cannot suspend %s", t.Text(await.token), r.kind)
		}
		if r.scope != "" {
			t.refuse(await.token, "%s cannot suspend %s that spawns; put the spawns in a cilk_scope that ends before it",
				t.Text(await.token), r.kind)
		}
	}
}

// syncAtReturn syncs the innermost region after the value is computed and before any local is
// destroyed. The children of outer regions stay parallel with this one's destructors.
func (t *translator) syncAtReturn(statement span, innermost *region) {
	for r := innermost; r != nil; r = r.parent {
		if r.scope != "" && !t.is(statement.Start+1, ";") {
			r.function.returnsValue = true
		}
	}
	if innermost.scope != "" {
		t.editor.Before(statement.Start, t.syncGuard(innermost))
		t.editor.Wrap(statement, rewrite.Code("{"), rewrite.Code("}"))
	}
}

func (t *translator) resolveGotos(f *function, body span) {
	var addressed []place
	if slices.ContainsFunc(f.gotos, func(jump place) bool { return t.is(jump.token+1, "*") }) {
		addressed = t.addressedLabels(f, body)
	}
	for _, jump := range f.gotos {
		isComputed := t.is(jump.token+1, "*")
		targets := addressed
		if !isComputed {
			targets = nearest(f.labels[t.Text(jump.token+1)], jump)
		}
		for _, label := range targets {
			t.checkGoto(jump, label)
			if isComputed && label.region != jump.region {
				t.refuse(jump.token, "a computed goto cannot leave %s", jump.region.kind)
			}
			f.routes = append(f.routes, span{Start: min(jump.token, label.token), End: max(jump.token, label.token)})
		}
	}
}

func (t *translator) addressedLabels(f *function, body span) []place {
	names := map[string]bool{}
	for i := body.Start; i < body.End; i++ {
		if t.is(i, "&&") && f.labels[t.Text(i+1)] != nil {
			names[t.Text(i+1)] = true
		}
	}
	var labels []place
	for _, name := range slices.Sorted(maps.Keys(names)) {
		labels = append(labels, f.labels[name]...)
	}
	return labels
}

// nearest picks the label, if any, that a goto means among those of one name.
func nearest(labels []place, jump place) []place {
	if len(labels) < 2 {
		return labels
	}
	distance := func(label place) int {
		tokens := max(label.token-jump.token, jump.token-label.token)
		if label.region != jump.region {
			return tokens + 1<<30
		}
		return tokens
	}
	return []place{slices.MinFunc(labels, func(a, b place) int { return distance(a) - distance(b) })}
}

func (t *translator) checkGoto(jump, label place) {
	for r := jump.region; r != nil; r = r.parent {
		if r == label.region {
			t.checkExit(jump, r)
			return
		}
	}
	t.refuse(jump.token, "goto cannot enter %s", label.region.kind)
}
