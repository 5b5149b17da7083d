package translate

import (
	"slices"

	"cilkmem/frontend/translate/internal/lex"
	"cilkmem/frontend/translate/internal/rewrite"
)

// MaxNesting is how deep statements and brackets around a Cilk keyword may nest.
const MaxNesting = 2000

// context is what surrounds a statement. The zero value is outside any function.
type context struct {
	region *region
	// The regions in which the innermost loop or switch, loop, and switch stand. They are nil
	// where there is none.
	breaksTo, continuesTo, switchesFrom *region
}

func (t *translator) descend(at int) {
	if t.depth++; t.depth > MaxNesting {
		t.refuse(at, "code nests more than %d levels deep here", MaxNesting)
	}
}

func (t *translator) ascend() { t.depth-- }

func (t *translator) holdsControl(code span) bool {
	first, _ := slices.BinarySearch(t.controls, code.Start)
	return first < len(t.controls) && t.controls[first] < code.End
}

// statement parses the statement at start, which must end by limit, and returns its end.
func (t *translator) statement(start, limit int, c context) int {
	t.descend(start)
	defer t.ascend()
	i := t.labels(start, limit, c)
	if i >= limit {
		if i == start {
			t.refuse(limit, "expected a statement")
		}
		return limit
	}
	switch keywordOf(t.Text(i)) {
	case cilkSpawn:
		return t.spawnStatement(i, limit, c)
	case cilkSync:
		return t.syncStatement(i, c)
	case cilkFor:
		return t.parallelLoop(i, limit, c)
	case cilkScope:
		return t.scopeStatement(i, limit, c)
	}
	switch t.Text(i) {
	case "{":
		for next := i + 1; next < t.Partner(i); {
			next = t.statement(next, t.Partner(i), c)
		}
		return t.Partner(i) + 1
	case "if":
		return t.ifStatement(i, limit, c)
	case "for", "while":
		body := t.header(i+1, c)
		c.breaksTo, c.continuesTo = c.region, c.region
		return t.statement(body, limit, c)
	case "do":
		inner := c
		inner.breaksTo, inner.continuesTo = c.region, c.region
		end := t.expect(t.statement(i+1, limit, inner), "while")
		return t.expect(t.header(end, c), ";")
	case "switch":
		body := t.header(i+1, c)
		c.breaksTo, c.switchesFrom = c.region, c.region
		return t.statement(body, limit, c)
	case "break", "continue", "goto", "return":
		return t.jump(i, limit, c)
	case "try":
		if t.cPlusPlus {
			return t.tryStatement(i, limit, c)
		}
	case "co_return":
		if t.cPlusPlus {
			return t.jump(i, limit, c)
		}
	case "__transaction_atomic", "__transaction_relaxed":
		return t.statement(i+1, limit, c)
	}
	return t.simpleStatement(i, limit, c)
}

func (t *translator) expect(index int, text string) int {
	if !t.is(index, text) {
		t.refuse(index, "expected '%s'", text)
	}
	return index + 1
}

// header parses the parentheses of an if, a loop or the like, and returns their end.
func (t *translator) header(open int, c context) int {
	t.expect(open, "(")
	t.expression(t.inside(open), c)
	return t.Partner(open) + 1
}

// labels steps over the labels and attributes before a statement.
func (t *translator) labels(i, limit int, c context) int {
	for i < limit {
		switch {
		case t.is(i, "[") && t.is(i+1, "["):
			t.expression(t.inside(i), c)
			i = t.skipGroup(i)
		case t.is(i, "__attribute__", "__attribute") && t.is(i+1, "("):
			i = t.header(i+1, c)
		case t.is(i, "case") || t.is(i, "default") && t.is(i+1, ":"):
			if c.switchesFrom != nil && c.switchesFrom != c.region {
				t.refuse(i, "a switch cannot jump into %s", c.region.kind)
			}
			colon := t.colon(span{Start: i, End: limit})
			t.expression(span{Start: i, End: colon}, c)
			i = t.expect(colon, ":")
		case t.Kind(i) == lex.Word && t.is(i+1, ":") && keywordOf(t.Text(i)) == notCilk:
			c.region.function.addLabel(t.Text(i), place{i, c.region})
			i += 2
		default:
			return i
		}
	}
	return i
}

// colon finds the first ":" that belongs to no "?", or the span's end.
func (s *source) colon(within span) int {
	questions := 0
	for i := within.Start; i < within.End; i = s.skipGroup(i) {
		if s.is(i, "?") {
			questions++
		} else if s.is(i, ":") {
			if questions--; questions < 0 {
				return i
			}
		}
	}
	return within.End
}

// ifStatement loops over a chain of "else if", which therefore may be of any length.
func (t *translator) ifStatement(i, limit int, c context) int {
	for {
		for i++; t.is(i, "constexpr", "!"); {
			i++
		}
		if t.is(i, "consteval") {
			i++
		} else {
			i = t.header(i, c)
		}
		if i = t.statement(i, limit, c); !t.is(i, "else") {
			return i
		}
		if i++; !t.is(i, "if") {
			return t.statement(i, limit, c)
		}
	}
}

// tryStatement gives the try block a sync of its own. Handlers share that of the code around.
func (t *translator) tryStatement(i, limit int, c context) int {
	t.expect(i+1, "{")
	i = t.regionBody(c.region.child(tryRegion), i+1, limit, c)
	for t.is(i, "catch") {
		i = t.statement(t.header(i+1, c), limit, c)
	}
	return i
}

// scopeStatement puts braces in the keyword's place, so that the body may shadow any outer name.
func (t *translator) scopeStatement(keyword, limit int, c context) int {
	end := t.regionBody(c.region.child(scopeRegion), keyword+1, limit, c)
	t.later(func() {
		t.editor.Replace(keyword, rewrite.Code("{"))
		t.editor.After(end-1, rewrite.Code("}"))
	})
	return end
}

func (t *translator) syncStatement(i int, c context) int {
	t.refuseInOperand(i, c.region)
	t.later(func() {
		if c.region.scope == "" {
			t.editor.Replace(i, rewrite.Code("(void)0"))
		} else {
			t.editor.Replace(i, rewrite.Code("cilkmem_sync(&%s)", c.region.scope))
		}
	})
	return t.expect(i+1, ";")
}

// simpleStatement parses an expression statement or a declaration.
func (t *translator) simpleStatement(start, limit int, c context) int {
	end := t.semicolon(start, limit)
	if end == limit || !t.is(end, ";") {
		t.expression(span{Start: start, End: end}, c)
		return end
	}
	t.spawningExpression(span{Start: start, End: end}, c)
	return end + 1
}

// semicolon finds the end of a simple statement. A nested function of GNU C, or a member function
// of a class that was taken for a function body, has no semicolon: then it is just the end.
func (t *translator) semicolon(start, limit int) int {
	for i := start; i < limit; i = t.skipGroup(i) {
		if t.is(i, ";") {
			return i
		}
		if !t.cPlusPlus && t.is(i, "{") && t.is(i-1, ")") {
			name := t.Partner(i-1) - 1
			if name > start && t.Kind(name) == lex.Word && t.endsCallee(name) {
				return t.skipGroup(i)
			}
		}
	}
	return limit
}
