package translate_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"cilkmem/frontend/translate"
)

// What translated programs do is tested in tests/forms, which compiles and runs them.

func TestFilesWithoutCilkAreUnchanged(t *testing.T) {
	for _, source := range []string{
		"",
		"int cilk_rand, my_cilk_for, cilk_spawned, cilk_for\xe9;",
		`const char *s = "cilk_spawn {", *r = R"x(" cilk_sync; )")x"; /* cilk_for */ // cilk_scope`,
		"# 1 \"cilk_for.c\"\n#pragma message cilk_sync\nint unbalanced(",
	} {
		out, changed, err := translate.Translate([]byte(source), translate.Options{CPlusPlus: true})
		if string(out) != source || changed || err != nil {
			t.Errorf("%q gave %q, changed %t, error %v", source, out, changed, err)
		}
	}
}

// In each source, @ marks where the caret belongs.
func TestRefusals(t *testing.T) {
	const loop = "cilk_for (int i = 0; i < n; i++)"
	inFunction := map[string]string{
		"g(@cilk_spawn f());":                          "must begin a statement",
		"x = 1 + @cilk_spawn f();":                     "must begin a statement",
		"x = y = @cilk_spawn f();":                     "must begin a statement",
		"c ? x : y = @cilk_spawn f();":                 "must begin a statement",
		"x = @cilk_spawn f(), g();":                    "must begin a statement",
		"a + g(@cilk_spawn f());":                      "must begin a statement",
		"a * g(@cilk_spawn f()) + 1;":                  "must begin a statement",
		"if (@cilk_spawn f()) g();":                    "must begin a statement",
		"for (int x = @cilk_spawn f();;) g();":         "must begin a statement",
		"x = @cilk_sync;":                              "cilk_sync must begin a statement",
		"int a[] = {@cilk_spawn f()};":                 "cilk_spawn must",
		"x = cilk_spawn f() @+ 1;":                     "operand of '+'",
		"cilk_spawn f()@, g();":                        "operand of ','",
		"x = @cilk_spawn;":                             "expected a call",
		"@cilk_spawn;":                                 "expected a call",
		"cilk_spawn f(({ @cilk_spawn g(); 1; }));":     "operands of a spawned call",
		"cilk_spawn f(({ @cilk_sync; 1; }));":          "operands of a spawned call",
		"cilk_sync @f();":                              "expected ';'",
		"cilk_spawn f() @}{":                           "expected ';'",
		"cilk_scope @}{":                               "expected a statement",
		"cilk_spawn f@(;":                              "no partner",
		"cilk_for @i":                                  "expected '('",
		"@cilk_for (int i = 0; i < n) f();":            "needs an initialization",
		"cilk_for (int i = 0; @; i++) f();":            "condition",
		"cilk_for (int i = 0; @i < n && ok; i++) f();": "condition",
		"cilk_for (int i = 0; @i < n; j++) f();":       "condition",
		"cilk_for (int i = 0; @i < n - i; i++) f();":   "bound of a cilk_for",
		"cilk_for (int i = 1; i < n; @i += i) f();":    "stride of a cilk_for",
		loop + " @break;":                              "break cannot leave a cilk_for",
		"while (1) " + loop + " { if (i) @break; }":    "break cannot leave a cilk_for",
		loop + " cilk_scope { @return; }":              "return cannot leave a cilk_for",
		loop + " x = ({ @return; 1; });":               "return cannot leave a cilk_for",
		loop + " @goto out; out:;":                     "goto cannot leave a cilk_for",
		"p = &&out; cilk_scope { @goto *p; } out:;":    "goto cannot leave a cilk_scope",
		"@goto in; " + loop + " { in:; }":              "goto cannot enter a cilk_for",
		"@goto in; cilk_scope { in:; }":                "goto cannot enter a cilk_scope",
		"switch (n) cilk_scope { @case 1:; }":          "switch cannot jump into a cilk_scope",
		loop + " cilk_spawn { @continue; }":            "continue cannot leave a spawned statement",
		"cilk_spawn @return;":                          "return cannot leave a spawned statement",
		"g() @if (x) { cilk_spawn f(); }":              "expected ';' before 'if'",
		"cilk_spawn f(); @# g();":                      "stray '#'",
		"int g(int x = @cilk_spawn f());":              "must begin a statement",
		"[[a(@cilk_spawn f())]] g();":                  "must begin a statement",
		"__attribute__((@cilk_sync));":                 "must begin a statement",
		"n = sizeof(@cilk_spawn f());":                 "must begin a statement",
		"struct S { int x = @cilk_spawn f(); } s;":     "in a statement of a function",
	}
	sources := map[string]string{
		"int x = @cilk_spawn f();":           "in a statement of a function",
		"void g(int x = @cilk_spawn f()) {}": "in a statement of a function",
		"@cilk_sync;":                        "in a statement of a function",
	}
	for body, message := range inFunction {
		sources["void test(void) { "+body+" }"] = message
	}
	for marked, message := range sources {
		checkRefusal(t, marked, message, translate.Options{})
		checkRefusal(t, marked, message, translate.Options{CPlusPlus: true})
	}
}

func TestRefusalsInCPlusPlus(t *testing.T) {
	for body, message := range map[string]string{
		"cilk_spawn f(); @co_await x;":                                       "co_await cannot suspend a function that spawns",
		"while (1) { T v{1, {@co_await x}}; cilk_spawn f(); }":               "co_await cannot suspend a function that spawns",
		"cilk_scope { cilk_spawn f(); try { @co_yield 1; } catch (...) {} }": "co_yield cannot suspend a cilk_scope that spawns",
		"cilk_for (auto x : v) @co_yield x;":                                 "co_yield cannot suspend a cilk_for",
		"cilk_spawn f(@co_await x);":                                         "co_await cannot suspend the operands",
		"cilk_for (auto x : v) @co_return;":                                  "co_return cannot leave a cilk_for",
		"co_return g(@cilk_spawn f());":                                      "must begin a statement",
		"g(T{@cilk_spawn f()});":                                             "must begin a statement",
		"[](int x = @cilk_spawn f()) {}();":                                  "must begin a statement",
		"[x = @cilk_spawn f()] {}();":                                        "must begin a statement",
		"cilk_spawn f(g<T cilk_reducer(z, a)>(p)@...);":                      "this pack expansion",
		"throw @cilk_spawn f();":                                             "must begin a statement",
		"cilk_spawn m@<N < 4>(g());":                                         "where these template arguments end",
		"@goto in; try { cilk_spawn f(); in:; } catch (...) {}":              "goto cannot enter a try block",
	} {
		checkRefusal(t, "template <bool> void m(T); void test() { "+body+" }", message, translate.Options{CPlusPlus: true})
	}
}

func checkRefusal(t *testing.T, marked, message string, options translate.Options) {
	t.Helper()
	source := "# 7 \"absent.c\"\n\n" + strings.Replace(marked, "@", "", 1)
	_, _, err := translate.Translate([]byte(source), options)
	var refusal *translate.Error
	if !errors.As(err, &refusal) || !strings.Contains(refusal.Message, message) ||
		refusal.File != "absent.c" || refusal.Line != 8 || refusal.Column != strings.Index(marked, "@")+1 {
		t.Errorf("%+v: %s\nwant %q, got %v", options, marked, message, err)
	}
}

func TestErrorShowsTheLineAsWritten(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a \"b\".c")
	const written = "\tcilk_spawn f();   /* \xe9 */ g(N, cilk_spawn f());"
	if err := os.WriteFile(path, []byte("void test(void) {\r\n"+written+"\r\n}\r\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	source := fmt.Sprintf("# 1 %q\nvoid test(void) {\n _Cilk_spawn f(); g(10,\n# 2 %[1]q 3 4\n_Cilk_spawn\n# 2 %[1]q\nf());\n}", path)
	_, _, err := translate.Translate([]byte(source), translate.Options{})
	if err == nil || !strings.HasPrefix(err.Error(), path+":2:33: error: ") ||
		!strings.HasSuffix(err.Error(), "\n"+written+"\n\t"+strings.Repeat(" ", 31)+"^") {
		t.Errorf("got %v", err)
	}
}

func TestNesting(t *testing.T) {
	const deep = 50 * translate.MaxNesting
	for name, test := range map[string]struct {
		open, close string
		isRefused   bool
	}{
		"blocks":          {"{", "}", true},
		"ifs":             {"if (x)", "", true},
		"lambdas":         {"[]{", "};", true},
		"lists":           {"T{", "}", true},
		"spawns":          {"cilk_spawn ", "", true},
		"else if":         {"if (x) f(); else ", "", false},
		"labels":          {"case 1:", "", false},
		"many statements": {"x = a < b;", "", false},
	} {
		source := "void f() { " + strings.Repeat(test.open, deep) + " cilk_spawn f(); " + strings.Repeat(test.close, deep) + "}"
		_, _, err := translate.Translate([]byte(source), translate.Options{CPlusPlus: true})
		if (err != nil) != test.isRefused || err != nil && !strings.Contains(err.Error(), "levels deep") {
			t.Errorf("%s: got %.200v", name, err)
		}
	}
}

func BenchmarkFileWithoutCilk(b *testing.B) {
	source := []byte(strings.Repeat("extern int pthread_rwlock_init(pthread_rwlock_t *__restrict __rwlock, int __flags);\n", 20000))
	b.SetBytes(int64(len(source)))
	for b.Loop() {
		if _, changed, _ := translate.Translate(source, translate.Options{}); changed {
			b.Fatal("changed")
		}
	}
}

func TestOnlySurelyHeaplessSpawnsSkipTheirHooks(t *testing.T) {
	const spawner, work = "void run(void) { cilk_spawn work(1); }", "static int work(int n) { return n; }"
	for source, want := range map[string]bool{
		work + spawner:                           true,
		"static int work(int);" + spawner + work: true,
		"int f(int n) { if (n) cilk_spawn f(n - 1); return f(n / 2) * f(n / 3); }":                         true,
		"static int g(int n) { return (int)sizeof(n); } static int work(int n) { return g(n); }" + spawner: true,

		"int work(int);" + spawner:                                                            false,
		"int work(int n) { return n; }" + spawner:                                             false,
		"inline int f(int n) { if (n) cilk_spawn f(n - 1); }":                                 false,
		"static int work(int n) { return g(n); }" + spawner:                                   false,
		"static int work(int n) { return (*g)(n); }" + spawner:                                false,
		"static int work(int n) { return g[0](n); }" + spawner:                                false,
		`static int work(int n) { __asm__ volatile("call g"); }` + spawner:                    false,
		"static int work(int n) {\n#pragma omp parallel\nn++; }" + spawner:                    false,
		"static int work(int n) { int cilk_reducer(zero, add) sum; }" + spawner:               false,
		"static __attribute__((overloadable)) int work(double n) { return 0; }" + spawner:     false,
		"#pragma omp declare variant(g) match(user={condition(1)})\n" + work + spawner:        false,
		"__thread int mine; static int work(int n) { return mine; }" + spawner:                false,
		"static int work(int n) { return noexcept(n); }" + spawner:                            false,
		work + "void run(int (*work)(int)) __attribute__((noinline)) { cilk_spawn work(1); }": false,
		work + "void run(int (*work)(int)) { cilk_spawn work(1); }":                           false,
		work + "void run(work) int work(); { cilk_spawn work(1); }":                           false,
		work + "void run(void) { int work(int n) { return g(n); } cilk_spawn work(1); }":      false,
	} {
		for _, o := range []translate.Options{{}, {CPlusPlus: true}} {
			out, _, err := translate.Translate([]byte(source), o)
			if got := strings.Contains(string(out), "cilkmem_enter_heapless_child"); err != nil && !o.CPlusPlus || got != (want && !o.CPlusPlus) {
				t.Errorf("%q with %+v: skips its hooks: %t; error: %v", source, o, got, err)
			}
		}
	}
}
