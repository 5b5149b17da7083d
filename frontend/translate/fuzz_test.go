package translate

import (
	"errors"
	"testing"

	"cilkmem/frontend/translate/internal/lex"
)

// Any input is either refused at some place, or translated to balanced code with no keyword left.
func FuzzTranslate(f *testing.F) {
	for _, body := range []string{
		"cilk_spawn f(g(x), y); cilk_sync;",
		"T a = cilk_spawn f(1), *b = cilk_spawn o->m<A, B>(h(p)..., {g(), .x = k()}); return cilk_spawn f();",
		"r[k++].x = cilk_spawn (p()->*m)(c(1) ? a : b, x + 1); T v(cilk_spawn f());",
		"if (c)\n#pragma cilk grainsize 4\ncilk_for (int i = 0; n() > i; i = i + s) { continue; } else cilk_scope x = cilk_spawn f();",
		"cilk_for (int j; auto x : v) cilk_spawn { cilk_spawn [&](int) -> int { cilk_sync; }(1); }",
		"again: T t; try { cilk_spawn f(({ g(); })); } catch (...) { goto again; } switch (x) { case 1: do break; while (0); }",
		"long cilk_reducer(zero, add<A, B>) n; void zero(void *); R\"x(\n)x\"; 1'0; <% %> // c\n# 3 \"a.h\" 1 3 4\n cilk_sync;",
	} {
		source := "template <class A, class B> void m(); typedef int T; void f() { " + body + " }"
		f.Add(source, false)
		f.Add(source, true)
	}
	f.Fuzz(func(t *testing.T, source string, cPlusPlus bool) {
		out, changed, err := Translate([]byte(source), Options{CPlusPlus: cPlusPlus})
		if err != nil {
			var refusal *Error
			if !errors.As(err, &refusal) || refusal.Error() == "" {
				t.Fatalf("an error without a place: %v", err)
			}
			return
		}
		_, wasBalanced := lex.Lex(source, cPlusPlus).MatchBrackets()
		result := lex.Lex(string(out), cPlusPlus)
		if _, isBalanced := result.MatchBrackets(); changed && wasBalanced && !isBalanced {
			t.Fatalf("unbalanced:\n%s", out)
		}
		for _, token := range result.Tokens {
			if keywordOf(token.Text) != notCilk {
				t.Fatalf("%s is left in:\n%s", token.Text, out)
			}
		}
	})
}
