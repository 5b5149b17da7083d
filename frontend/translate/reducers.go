package translate

import (
	"cilkmem/frontend/translate/internal/lex"
	"cilkmem/frontend/translate/internal/rewrite"
)

// viewAlias marks the reducer templates of our headers that are plain aliases of their argument,
// as in "using holder = cilkmem_view<T>". Having no constructor, they cannot report their own use.
const viewAlias = "cilkmem_view"

// translateReducers erases the keywords: with one worker a reducer is just its leftmost view.
func (t *translator) translateReducers(keywords []int) {
	if len(keywords) == 0 && !t.usesViewAlias() {
		return
	}
	callbacks := map[string]bool{}
	for _, keyword := range keywords {
		erased := span{Start: keyword, End: keyword + 1}
		if t.is(keyword+1, "(") {
			// Without a comma, the parentheses belong to the declarator.
			if arguments := t.split(t.inside(keyword+1), ","); len(arguments) > 1 {
				erased.End = t.skipGroup(keyword + 1)
				for _, argument := range arguments {
					t.noteNames(argument, callbacks)
				}
			}
		}
		if t.holdsControl(erased) {
			t.refuse(keyword, "the callbacks of a reducer cannot be written in place if they use Cilk")
		}
		t.editor.Erase(erased)
	}
	for i := range t.Tokens {
		switch {
		case t.is(i, "void") && callbacks[t.Text(i+1)] && t.is(i+2, "("):
			t.editor.Before(i, rewrite.Code("__attribute__((__unused__))"))
		case t.is(i, "__builtin_addressof") && !t.cPlusPlus:
			t.editor.Replace(i, rewrite.Code("&"))
		}
	}
	t.editor.After(len(t.Tokens)-1, rewrite.Code(
		"__attribute__((__constructor__)) static void %s(void) { cilkmem_note_reducer(); }", t.newName("reducers")))
}

func (t *translator) noteNames(e span, names map[string]bool) {
	for i := e.Start; i < e.End; i++ {
		if t.Kind(i) == lex.Word {
			names[t.Text(i)] = true
		}
	}
}

func (t *translator) usesViewAlias() bool {
	if !t.cPlusPlus {
		return false
	}
	aliases := map[string]bool{}
	for i := range t.Tokens {
		switch word := t.Text(i); {
		case word == viewAlias && t.is(i-1, "="):
			aliases[t.Text(i-2)] = true
		case word == "<" && aliases[t.Text(i-1)]:
			return true
		}
	}
	return false
}
