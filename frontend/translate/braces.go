package translate

import "cilkmem/frontend/translate/internal/lex"

// expression walks anything that is not a statement, declarations and whole files included, and
// parses the function bodies and statement expressions in it.
func (t *translator) expression(code span, c context) {
	for i := code.Start; i < code.End; i++ {
		switch word := keywordOf(t.Text(i)); {
		case word != notCilk && word != cilkReducer:
			t.refuseMisplaced(i, c)
		case t.cPlusPlus && t.is(i, "co_await", "co_yield") && c.region != nil:
			await := place{i, c.region}
			t.later(func() { t.checkSuspension(await) })
		case beginsStatement(t.Text(i)) && t.holdsControl(span{Start: i, End: code.End}):
			// Its block would pass for a function body, and get a sync that it does not have.
			t.refuse(i, "expected ';' before '%s'", t.Text(i))
		case !t.is(i, "{"):
		case t.is(i-1, "(") && t.is(t.Partner(i)-1, ";", "}") && c.region != nil && t.holdsStatement(i):
			i = t.statement(i, code.End, c) - 1
		case c.region != nil && t.isList(i):
			i = t.braces(i, c)
		case !t.holdsControl(t.inside(i)):
			i = t.Partner(i)
		case t.mayBeFunctionBody(i):
			i = t.functionBody(i) - 1
		default:
			i = t.braces(i, context{})
		}
	}
}

// braces walks a namespace, a class or a braced list, and returns the index of its closing brace.
func (t *translator) braces(open int, c context) int {
	t.descend(open)
	defer t.ascend()
	t.expression(t.inside(open), c)
	return t.Partner(open)
}

// isList reports whether braces surely hold expressions: the last thing in them is no statement.
func (t *translator) isList(open int) bool {
	last := t.Partner(open)
	for t.is(last, "}") && t.Partner(open)-last < MaxNesting {
		last--
	}
	return !t.is(last, ";", "{", ":")
}

// holdsStatement tells "({ a; })" from the braced list in "f({ {a} })".
func (t *translator) holdsStatement(open int) bool {
	return !t.cPlusPlus || t.Kind(open-2) != lex.Word && !t.closes(open-2) && !t.is(open-2, ">") ||
		precedesOperand(t.Text(open-2)) || t.showsStatement(t.inside(open))
}

// showsStatement looks outside all brackets for a token that no expression has.
func (t *translator) showsStatement(code span) bool {
	for i := code.Start; i < code.End; i = t.skipGroup(i) {
		if t.is(i, ";", "try") || beginsStatement(t.Text(i)) || keywordOf(t.Text(i)) != notCilk {
			return true
		}
	}
	return false
}

func (t *translator) refuseMisplaced(index int, c context) {
	word := keywordOf(t.Text(index))
	switch {
	case word == cilkSpawn && c.region != nil:
		t.refuse(index, "cilk_spawn must begin a statement, or be all that is assigned, returned or used to initialize a variable")
	case c.region != nil:
		t.refuse(index, "%s must begin a statement", word)
	default:
		t.refuse(index, "%s must be in a statement of a function", word)
	}
}

// mayBeFunctionBody rules out namespaces, classes and braced lists. A class that it misses does
// no harm: parsed as a function without spawns of its own, it is left as it is.
func (t *translator) mayBeFunctionBody(open int) bool {
	if t.is(open-1, "=", ",", "(", "{") || t.Kind(open-1) == lex.Quoted {
		return false
	}
	isType := false
	for i := open - 1; i >= 0 && !t.is(i, ";", "}") && !t.opens(i); i-- {
		switch {
		case t.closes(i):
			if i = t.Partner(i); !t.is(i-1, "__attribute__", "alignas") && !t.is(i+1, "[") {
				return true
			}
		case t.is(i, "struct", "union", "enum"), t.cPlusPlus && t.is(i, "class", "namespace"):
			isType = true
		}
	}
	return !isType
}
