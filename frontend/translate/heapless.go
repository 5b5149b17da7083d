package translate

import (
	"sort"
	"strings"

	"cilkmem/frontend/translate/internal/lex"
)

// This file proves that C code leaves the heap alone, so that its tasks need only be counted. A
// wrong proof would hide tasks from the curve, so whatever is in doubt may touch the heap. All of
// C++ is, since it makes calls without showing them.

// mayTouchHeap is false for a loop's body that surely makes no call. Without hooks, it can be vectorized.
func (t *translator) mayTouchHeap(body span) bool {
	return t.cPlusPlus || t.mayCall(body) || t.startsTeam(body)
}

func (t *translator) startsTeam(code span) bool {
	first := sort.Search(len(t.Pragmas), func(i int) bool { return t.Pragmas[i].Next >= code.Start })
	for _, pragma := range t.Pragmas[first:] {
		if pragma.Next >= code.End {
			break
		}
		if strings.HasPrefix(pragma.Text, "omp") && !strings.Contains(pragma.Text, "omp simd") {
			return true
		}
	}
	return false
}

// isHeapless reports whether a spawned C call reaches only functions of this file. A variable with
// a reducer in it makes calls that do not show.
func (t *translator) isHeapless(call span) bool {
	if t.hasReducers {
		return false
	}
	reached := map[span]bool{}
	for pending := []span{call}; len(pending) > 0; pending = pending[1:] {
		callees, areKnown := t.calleesOf(pending[0])
		if !areKnown {
			return false
		}
		for _, callee := range callees {
			if !reached[callee] {
				reached[callee], pending = true, append(pending, callee)
			}
		}
	}
	return true
}

// directCalls are the parameters and bodies of the functions that some code calls.
type directCalls struct {
	callees  []span
	areKnown bool
}

func (t *translator) calleesOf(code span) (callees []span, areKnown bool) {
	found, isCached := t.calls[code]
	if !isCached {
		found = t.findCalls(code)
		t.calls[code] = found
	}
	return found.callees, found.areKnown
}

func (t *translator) findCalls(code span) directCalls {
	caller, isFound := t.definitionAround(code.End - 1)
	if !isFound || t.startsTeam(code) {
		return directCalls{}
	}
	var callees []span
	for i := code.Start; i < code.End; i++ {
		if t.is(i, "asm", "__asm", "__asm__", "cleanup", "__cleanup__") {
			return directCalls{}
		}
		if t.is(i, "(") && i > code.Start && t.endsCallee(i-1) {
			callee, isKnown := t.calledDefinition(i-1, caller)
			if !isKnown {
				return directCalls{}
			}
			callees = append(callees, callee)
		}
	}
	return directCalls{callees, true}
}

// definitionAt returns the parameters and the body of a definition that is "name(...) {...}".
func (t *translator) definitionAt(name int) (definition span, ok bool) {
	if t.Kind(name) != lex.Word || !t.is(name+1, "(") || !t.is(t.Partner(name+1)+1, "{") || t.enclosing(name) >= 0 {
		return span{}, false
	}
	return span{Start: name + 1, End: t.Partner(t.Partner(name+1)+1) + 1}, true
}

// definitionAround returns the definition whose body holds a token.
func (t *translator) definitionAround(token int) (definition span, ok bool) {
	body := token
	for t.enclosing(body) >= 0 {
		body = t.enclosing(body)
	}
	if t.is(body, "}") {
		body = t.Partner(body)
	}
	if !t.is(body, "{") || !t.is(body-1, ")") {
		return span{}, false
	}
	return t.definitionAt(t.Partner(body-1) - 1)
}

// calledDefinition returns the definition that a call surely runs. The linker may replace any
// function but a static one, or the one that is running.
func (t *translator) calledDefinition(callee int, caller span) (definition span, ok bool) {
	if t.Kind(callee) != lex.Word || t.is(callee-1, ".", "->") {
		return span{}, false
	}
	var definitions []span
	for _, use := range t.usesOf(t.Text(callee)) {
		if found, isDefinition := t.definitionAt(use); isDefinition {
			definitions = append(definitions, found)
		} else if caller.Contains(use) && !t.isSurelyCall(use, caller) {
			return span{}, false
		}
	}
	if len(definitions) != 1 {
		return span{}, false
	}
	name := definitions[0].Start - 1
	isRunning := definitions[0] == caller && !t.hasSpecifier(name, "inline", "__inline", "__inline__")
	return definitions[0], isRunning || t.hasSpecifier(name, "static")
}

// isSurelyCall rules out a parameter, variable or nested function that hides a function's name.
func (t *translator) isSurelyCall(name int, caller span) bool {
	if name < t.Partner(caller.Start) || !t.is(name+1, "(") {
		return false
	}
	after := t.Partner(name+1) + 1
	return t.Kind(after) != lex.Word && !t.is(after, "{", "[")
}
