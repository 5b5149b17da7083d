package translate

import (
	"slices"
	"sort"
	"strings"

	"cilkmem/frontend/translate/internal/lex"
)

// This file finds C code that leaves the heap alone, so that its tasks need only be counted.
// Whatever is in doubt may touch the heap. All of C++ is, since it makes calls without showing them.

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

// A definition is that of a function, in the form "name(...) {...}".
type definition struct {
	name    int
	extent  span            // the parameters and the body
	hidden  map[string]bool // words that may name something of its own
	callers []*definition
	// mayTouchHeap covers all that it calls.
	mayTouchHeap bool
}

// inHeaplessFunction reports whether a token is in a C function that reaches only those of this file.
func (t *translator) inHeaplessFunction(token int) bool {
	if t.definitions == nil {
		t.findDefinitions()
	}
	body := t.outermostBlock(token)
	if !t.is(body-1, ")") {
		return false
	}
	d := t.definitions[t.Text(t.Partner(body-1)-1)]
	return d != nil && d.extent.Contains(token) && !d.mayTouchHeap
}

// hidesCalls reports whether the file has something that can make or redirect a call unseen.
func (t *translator) hidesCalls() bool {
	for i, token := range t.Tokens {
		// A library's thread-local variable is allocated on first use. Ours are not.
		isThreadLocal := t.is(i, "__thread", "_Thread_local", "thread_local") && !strings.HasPrefix(t.Text(i+2), "cilkmem_")
		if isThreadLocal || t.is(i, "overloadable", "__overloadable__") || keywordOf(token.Text) == cilkReducer {
			return true
		}
	}
	return slices.ContainsFunc(t.Pragmas, func(p lex.Pragma) bool { return strings.Contains(p.Text, "variant") })
}

func (t *translator) findDefinitions() {
	t.definitions = map[string]*definition{}
	if t.hidesCalls() {
		return
	}
	for name := 0; name < len(t.Tokens); name = t.skipGroup(name) {
		if t.Kind(name) == lex.Word && !isTypeWord(t.Text(name)) && t.is(name+1, "(") && t.is(t.Partner(name+1)+1, "{") {
			t.definitions[t.Text(name)] = t.defineAt(name)
		}
	}
	var touching []*definition
	for _, caller := range t.definitions {
		callees, areKnown := t.calleesOf(caller)
		if !areKnown {
			touching = append(touching, caller)
		}
		for _, callee := range callees {
			callee.callers = append(callee.callers, caller)
		}
	}
	for ; len(touching) > 0; touching = touching[1:] {
		if next := touching[0]; !next.mayTouchHeap {
			next.mayTouchHeap, touching = true, append(touching, next.callers...)
		}
	}
}

// defineAt takes a word for hidden unless each of its uses is surely a call. A parameter, a variable
// or a nested function can hide a function's name.
func (t *translator) defineAt(name int) *definition {
	body := t.Partner(name+1) + 1
	d := &definition{name: name, extent: span{Start: name + 1, End: t.Partner(body) + 1}, hidden: map[string]bool{}}
	for i := d.extent.Start; i < d.extent.End; i++ {
		if t.Kind(i) == lex.Word && (i < body || !t.is(i+1, "(") || t.Kind(t.Partner(i+1)+1) == lex.Word || t.is(t.Partner(i+1)+1, "{", "[")) {
			d.hidden[t.Text(i)] = true
		}
	}
	return d
}

// calleesOf returns the definitions that a caller runs directly, unless it may run others.
func (t *translator) calleesOf(caller *definition) (callees []*definition, areKnown bool) {
	for i := caller.extent.Start + 1; i < caller.extent.End; i++ {
		if t.is(i, "asm", "__asm", "__asm__", "cleanup", "__cleanup__") {
			return nil, false
		}
		if !t.is(i, "(") || !t.endsCallee(i-1) {
			continue
		}
		callee := t.definitions[t.Text(i-1)]
		if callee == nil || t.is(i-2, ".", "->") || caller.hidden[t.Text(i-1)] {
			return nil, false
		}
		// The linker may replace any function but a static one, or the one that is running.
		callsItself := callee == caller && !t.hasSpecifier(callee.name, "inline", "__inline", "__inline__")
		if !callsItself && !t.hasSpecifier(callee.name, "static") {
			return nil, false
		}
		callees = append(callees, callee)
	}
	return callees, !t.startsTeam(caller.extent)
}
