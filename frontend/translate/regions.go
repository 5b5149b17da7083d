package translate

import (
	"strings"

	"cilkmem/frontend/translate/internal/lex"
	"cilkmem/frontend/translate/internal/rewrite"
)

// regionKind is the construct that makes a region, as messages name it.
type regionKind string

const (
	functionRegion  regionKind = "a function"
	scopeRegion     regionKind = "a cilk_scope"
	tryRegion       regionKind = "a try block"
	iterationRegion regionKind = "a cilk_for"
	spawnedRegion   regionKind = "a spawned statement"
	operandRegion   regionKind = "the operands of a spawned call"
)

// A region is code that ends with an implicit sync. A cilk_sync joins the innermost one's spawns.
type region struct {
	kind     regionKind
	parent   *region // nil for a function
	function *function
	scope    string   // its cilkmem_scope variable; "" if it never spawns
	counters []string // the variables that its C++ spawns count operands in
}

func (r *region) child(kind regionKind) *region {
	return &region{kind: kind, parent: r, function: r.function}
}

func (r *region) isTask() bool {
	return r.kind == iterationRegion || r.kind == spawnedRegion || r.kind == operandRegion
}

// scopeOf notes that the region spawns, and names its scope.
func (t *translator) scopeOf(spawn int, r *region) string {
	t.refuseInOperand(spawn, r)
	if r.scope == "" {
		r.scope = t.newName("scope")
	}
	return r.scope
}

func (t *translator) refuseInOperand(keyword int, r *region) {
	if r.kind == operandRegion {
		t.refuse(keyword, "%s cannot be among %s", keywordOf(t.Text(keyword)), r.kind)
	}
}

func (t *translator) functionBody(open int) int {
	body := &region{kind: functionRegion, function: &function{}}
	end := t.regionBody(body, open, t.Partner(open)+1, context{})
	t.resolveGotos(body.function, t.inside(open))
	t.later(func() {
		// Without optimization, gcc can take a return through a cleanup for a way to the end of
		// the function. It does not warn of that at a generated brace.
		if body.function.returnsValue && !t.clang {
			t.editor.Erase(span{Start: end - 1, End: end})
			t.editor.After(end-1, rewrite.Code("}"))
		}
	})
	return end
}

// regionBody parses the statement that makes up a region, and returns its end.
func (t *translator) regionBody(r *region, start, limit int, c context) int {
	c.region = r
	if !t.is(start, "{") {
		end := t.statement(start, limit, c)
		t.later(func() {
			if r.scope != "" {
				t.editor.Wrap(span{Start: start, End: end}, rewrite.Code("{ %s", r.variables()), rewrite.Code("}"))
			}
		})
		return end
	}
	t.descend(start)
	defer t.ascend()
	block := t.inside(start)
	var owners []int // the ends of the declarations whose variables may have destructors
	for i := block.Start; i < block.End; {
		end := t.statement(i, block.End, c)
		if t.mayDeclareOwner(span{Start: i, End: end}) {
			owners = append(owners, end-1)
		}
		i = end
	}
	t.later(func() { t.generateBlock(r, block, owners) })
	return block.End + 1
}

// generateBlock declares a region's scope, whose cleanup syncs on every way out. Cleanups run in
// reverse order, so a guard after each owner brings the sync ahead of that owner's destructor.
func (t *translator) generateBlock(r *region, block span, owners []int) {
	if r.scope == "" {
		return
	}
	// The extra block keeps pragmas and local labels at the start of theirs.
	t.editor.After(block.Start-1, rewrite.Code("%s {", r.variables()))
	t.editor.Before(block.End, rewrite.Code("}"))
	isUnguarded := false
	for _, owner := range owners {
		if isUnguarded = r.function.jumpsAcross(owner, block); !isUnguarded {
			t.editor.After(owner, t.syncGuard(r))
		}
	}
	// A function that returns a value never gets here.
	if isUnguarded && (r.kind != functionRegion || !r.function.returnsValue) {
		t.editor.Before(block.End, rewrite.Code("cilkmem_sync(&%s);", r.scope))
	}
}

func (r *region) variables() string {
	declarations := scopeDeclaration(r.scope)
	if len(r.counters) > 0 {
		declarations += " int " + strings.Join(r.counters, " = 0, ") + " = 0;"
	}
	return declarations
}

func scopeDeclaration(name string) string {
	return "cilkmem_scope " + name + " __attribute__((__cleanup__(cilkmem_sync))) = {0};"
}

// guard declares a variable that passes a scope to the function atExit when its block is left.
func (t *translator) guard(atExit, scope string) piece {
	return rewrite.Code("cilkmem_scope *%s __attribute__((__cleanup__(%s), __unused__)) = %s;",
		t.newName("guard"), atExit, scope)
}

func (t *translator) syncGuard(r *region) piece { return t.guard("cilkmem_leave_scope", "&"+r.scope) }

// taskGuard begins a task that ends with the enclosing block.
func (t *translator) taskGuard(atExit, scope string) piece {
	return t.guard(atExit, "cilkmem_enter_task(&"+scope+")")
}

// mayDeclareOwner reports whether a statement may declare a variable that has a destructor or a
// cleanup function. A wrong "yes" costs only a test that the optimizer removes.
func (t *translator) mayDeclareOwner(statement span) bool {
	first := statement.Start
	for t.Kind(first) == lex.Word && t.is(first+1, ":") {
		first += 2
	}
	if !t.is(statement.End-1, ";") || precedesOperand(t.Text(first)) && !t.is(first, "__extension__") ||
		t.is(first, "__label__", "goto", "break", "continue") {
		return false
	}
	if t.cPlusPlus {
		return !t.isExpression(span{Start: first, End: t.find(span{Start: first, End: statement.End}, "=", ";")})
	}
	for i := first; i < statement.End; i++ {
		if t.is(i, "cleanup", "__cleanup__") {
			return true
		}
	}
	return false
}
