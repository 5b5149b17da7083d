package translate

import (
	"slices"

	"cilkmem/frontend/translate/internal/lex"
	"cilkmem/frontend/translate/internal/rewrite"
)

// loopHeader is what a cilk_for's parentheses become.
type loopHeader struct {
	setup     []piece // statements, the last of them a plain for without its body
	loopAt    int     // where in setup the for begins; the declarations before it are the parent's work
	iteration []piece // declarations at the start of each iteration
}

// parallelLoop parses a cilk_for, which becomes
//
//	{ scope; init; limit; stride; for (; i < limit; i += stride) { guard; own copy of i; body } }
func (t *translator) parallelLoop(keyword, limit int, c context) int {
	open := keyword + 1
	bodyStart := t.header(open, c)
	clauses := t.split(t.inside(open), ";")
	var header loopHeader
	switch last := clauses[len(clauses)-1]; {
	case len(clauses) == 3:
		header = t.countedHeader(clauses[0], clauses[1], clauses[2])
	case len(clauses) < 3 && t.cPlusPlus && t.colon(last) < last.End:
		header = t.rangeHeader(span{Start: open + 1, End: last.Start}, last)
	default:
		t.refuse(keyword, "a cilk_for needs an initialization, a condition and a step, or a range")
	}
	iteration := c.region.child(iterationRegion)
	c.continuesTo = iteration
	end := t.regionBody(iteration, bodyStart, limit, c)

	t.later(func() {
		// In C++ the outermost block of a for or an if may not declare that statement's names again.
		start, each := []piece{rewrite.Code("{ {")}, []piece{rewrite.Code("{")}
		scope := t.newName("loop")
		start = append(start, rewrite.Code("%s", scopeDeclaration(scope)))
		setup := header.setup
		if t.mayTouchHeap(span{Start: bodyStart, End: end}) {
			each = append(each, t.taskGuard("cilkmem_leave_iteration", scope))
		} else {
			// The whole loop is one task. Its iterations are only counted, for the views that they may need.
			count := t.newName("iterations")
			setup = slices.Insert(setup, header.loopAt, t.taskGuard("cilkmem_leave_iteration", scope),
				rewrite.Code("__attribute__((__cleanup__(cilkmem_leave_plain_loop))) unsigned long %s = 0;", count))
			each = append(each, rewrite.Code("__attribute__((__unused__)) unsigned long %s = ++%s;", t.newName("number"), count))
		}
		t.editor.Erase(span{Start: open, End: open + 1})
		t.editor.Erase(span{Start: bodyStart - 1, End: bodyStart})
		t.editor.Replace(keyword, slices.Concat(start, setup, each, header.iteration)...)
		t.editor.After(end-1, rewrite.Code("} } }"))
	})
	return end
}

// take moves tokens of the header, leaving nothing behind.
func (t *translator) take(tokens span) piece {
	if tokens.Len() == 0 {
		return rewrite.Code("")
	}
	return t.editor.Move(tokens, "")
}

// rangeHeader makes the element inside the iteration, which a plain range-for would not: an
// iterator may allocate the value that it gives. The init may be empty.
func (t *translator) rangeHeader(init, clause span) loopHeader {
	colon := t.colon(clause)
	t.editor.Erase(span{Start: colon, End: colon + 1})
	elements, position, limit := t.newName("range"), t.newName("position"), t.newName("limit")
	return loopHeader{
		setup: []piece{
			t.take(init),
			rewrite.Code("auto &&%s =", elements), t.take(span{Start: colon + 1, End: clause.End}),
			rewrite.Code("; auto %[2]s = cilkmem_range_begin(%[1]s, 0); auto %[3]s = cilkmem_range_end(%[1]s, 0); for (; %[2]s != %[3]s; ++%[2]s)",
				elements, position, limit),
		},
		iteration: []piece{
			rewrite.Code("__attribute__((__unused__))"), t.take(span{Start: clause.Start, End: colon}),
			rewrite.Code("= *%s;", position),
		},
	}
}

func (t *translator) countedHeader(init, condition, step span) loopHeader {
	variable, operator, bound := t.loopCondition(condition, step)
	if t.mentions(bound, variable) {
		t.refuse(condition.Start, "the bound of a cilk_for is evaluated once, so it cannot depend on '%s'", variable)
	}
	setup := []piece{t.take(span{Start: init.Start, End: init.End + 1})}

	limit := t.newName("limit")
	setup = append(setup, t.declareValue(limit, t.take(bound))...)
	t.eraseAround(bound, span{Start: condition.Start, End: condition.End + 1})
	test := rewrite.Code("for (; %s %s %s;", variable, t.Text(operator), limit)
	if bound.Start < operator {
		test = rewrite.Code("for (; %s %s %s;", limit, t.Text(operator), variable)
	}

	loopAt := len(setup)
	if sign, stride, ok := t.loopStride(step, variable); ok {
		if t.mentions(stride, variable) {
			t.refuse(step.Start, "the stride of a cilk_for is evaluated once, so it cannot depend on '%s'", variable)
		}
		name := t.newName("stride")
		setup = append(setup, t.declareValue(name, t.take(stride))...)
		t.eraseAround(stride, step)
		loopAt = len(setup)
		if t.find(t.unwrap(step), "=") < t.unwrap(step).End {
			setup = append(setup, test, rewrite.Code("%s = %[1]s %s %s)", variable, sign, name))
		} else {
			setup = append(setup, test, rewrite.Code("%s %s= %s)", variable, sign, name))
		}
	} else {
		setup = append(setup, test, t.take(step), rewrite.Code(")"))
	}

	// Each iteration has a copy of the variable, which it may change without harm to the loop.
	deduced, index := "__auto_type", t.newName("index")
	if t.cPlusPlus {
		deduced = "auto"
	}
	return loopHeader{setup, loopAt, []piece{
		rewrite.Code("%s %s = %s; %[1]s %[3]s __attribute__((__unused__)) = %[2]s;", deduced, index, variable),
	}}
}

func (t *translator) eraseAround(kept, whole span) {
	t.editor.Erase(span{Start: whole.Start, End: kept.Start})
	t.editor.Erase(span{Start: kept.End, End: whole.End})
}

// loopCondition takes apart "i < bound" or "bound > i", where the step changes i.
func (t *translator) loopCondition(condition, step span) (variable string, operator int, bound span) {
	test := t.unwrap(condition)
	operator, loosest := t.loosestOperator(test)
	if loosest == comparison && !t.is(operator, "==") {
		left, right := span{Start: test.Start, End: operator}, span{Start: operator + 1, End: test.End}
		for _, sides := range [][2]span{{left, right}, {right, left}} {
			name, other := t.unwrap(sides[0]), sides[1]
			_, otherLoosest := t.loosestOperator(other)
			if name.Len() == 1 && t.Kind(name.Start) == lex.Word && t.changes(step, t.Text(name.Start)) &&
				other.Len() > 0 && otherLoosest > comparison {
				return t.Text(name.Start), operator, other
			}
		}
	}
	t.refuse(condition.Start, "the condition of a cilk_for must compare the variable that its step changes with a bound, using <, <=, >, >= or !=")
	return "", 0, span{}
}

func (t *translator) changes(step span, variable string) bool {
	return slices.ContainsFunc(t.split(t.unwrap(step), ","), func(part span) bool {
		target, value := t.splitAssignment(t.unwrap(part))
		switch {
		case value.Len() > 0:
		case t.is(target.Start, "++", "--"):
			target.Start++
		case t.is(target.End-1, "++", "--"):
			target.End--
		default:
			return false
		}
		return t.isName(target, variable)
	})
}

// mentions reports whether an expression reads a variable. A lambda in it has names of its own.
func (t *translator) mentions(e span, variable string) bool {
	for i := e.Start; i < e.End; i++ {
		switch {
		case t.is(i, "{"), t.is(i, "(") && (takesUnevaluatedOperand(t.Text(i-1)) || t.is(t.Partner(i)+1, "{", "mutable")):
			i = t.Partner(i)
		case t.is(i, variable) && !t.is(i-1, ".", "->", "::", "sizeof"):
			return true
		}
	}
	return false
}

func (t *translator) isName(e span, name string) bool {
	e = t.unwrap(e)
	return e.Len() == 1 && t.is(e.Start, name)
}

// loopStride takes apart "i += stride", "i = i + stride", "i = stride + i" and their like with "-".
func (t *translator) loopStride(step span, variable string) (sign string, stride span, ok bool) {
	step = t.unwrap(step)
	if _, loosest := t.loosestOperator(step); loosest != assignment {
		return "", span{}, false
	}
	target, value := t.splitAssignment(step)
	if t.is(target.End, "+=", "-=") {
		return t.Text(target.End)[:1], value, true
	}
	value = t.unwrap(value)
	operator, loosest := t.loosestOperator(value)
	if !t.is(target.End, "=") || loosest != additive {
		return "", span{}, false
	}
	left, right := span{Start: value.Start, End: operator}, span{Start: operator + 1, End: value.End}
	_, rightLoosest := t.loosestOperator(right)
	if t.isName(left, variable) && (rightLoosest > additive || t.is(operator, "+")) {
		return t.Text(operator), right, true
	}
	return "+", left, t.is(operator, "+") && t.isName(right, variable)
}
