package forms

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"cilkmem/tests/harness"
)

var seed = flag.Uint64("seed", 1, "of the random programs")

const randomPreamble = `#include "form.h"
static volatile int yes = 1;
static void release(void **block) { burst(700); free(keep(*block)); }
#ifdef __cplusplus
FORM(exception_size, "+X -X") { try { throw 1; } catch (int) {} }
#endif
`

// Constructs and jumps, nested at random, give the trace that follows from Cilk's rules.
func TestRandomPrograms(t *testing.T) {
	for _, build := range []string{"gcc random.c -O2", "clang random.cpp -O0"} {
		t.Run(build, func(t *testing.T) {
			t.Parallel()
			words := strings.Fields(build)
			g := generator{Rand: rand.New(rand.NewPCG(*seed, 0)), cPlusPlus: filepath.Ext(words[1]) == ".cpp"}
			source := randomPreamble
			for i := range 60 {
				body := g.block(surroundings{depth: 4, jumps: []string{"return;"}}, true)
				source += fmt.Sprintf("FORM(random_%d, %q) %s\n", i, body.trace, body.code)
			}
			path := filepath.Join(t.TempDir(), words[1])
			if err := os.WriteFile(path, []byte(source), 0o600); err != nil {
				t.Fatal(err)
			}
			checkForms(t, harness.CompileWith(t, compilerVariables(t, words[0]), path, words[2], "-Itestdata", "-w"))
			if t.Failed() {
				t.Log(source)
			}
		})
	}
}

// A statement does the same every time it runs. Its exit is the jump that ends it, if any.
type statement struct{ code, trace, exit string }

type surroundings struct {
	depth int
	jumps []string // those that are legal here
}

const throw = "throw 1;"

func (s surroundings) with(jumps ...string) surroundings {
	return surroundings{s.depth, slices.Concat(s.jumps, jumps)}
}

// ofTask keeps the one jump that may leave a task or a function.
func (s surroundings) ofTask() surroundings {
	return surroundings{s.depth, slices.DeleteFunc(slices.Clone(s.jumps), func(jump string) bool { return jump != throw })}
}

type generator struct {
	*rand.Rand
	cPlusPlus bool
	names     int
}

func (g *generator) name() string {
	g.names++
	return fmt.Sprint("name", g.names)
}

func (g *generator) statement(s surroundings) statement {
	if s.depth--; s.depth < 0 || g.IntN(5) < 2 {
		return g.simple(s)
	}
	kinds := []func(surroundings) statement{g.choice, g.loop, g.labelled, g.scope, g.spawned, g.parallelLoop}
	if g.cPlusPlus {
		kinds = append(kinds, g.try, g.lambda)
	}
	return kinds[g.IntN(len(kinds))](s)
}

func (g *generator) simple(s surroundings) statement {
	if len(s.jumps) > 0 && g.IntN(6) == 0 {
		jump := s.jumps[g.IntN(len(s.jumps))]
		return statement{jump, map[string]string{"return;": "| ", throw: "+X "}[jump], jump}
	}
	forms := []statement{
		{code: "burst(N);", trace: "+N -N "},
		{code: "cilk_spawn burst(N);", trace: "(+N -N) "},
		{code: "cilk_spawn consume(take(N));", trace: "+N (-N) "},
		{code: "yes = cilk_spawn use(N);", trace: "(+N -N) "},
		{code: "(void)({ cilk_spawn burst(N); });", trace: "(+N -N) "},
		{code: "cilk_sync;", trace: "| "},
	}
	form, size := forms[g.IntN(len(forms))], strings.NewReplacer("N", fmt.Sprint(500+g.IntN(500)))
	return statement{code: size.Replace(form.code), trace: size.Replace(form.trace)}
}

// body has braces or not. One that syncs does so before its variables are released.
func (g *generator) body(s surroundings, syncs bool) statement {
	if g.IntN(3) == 0 {
		return g.statement(s)
	}
	return g.block(s, syncs)
}

func (g *generator) block(s surroundings, syncs bool) statement {
	var block statement
	var releases string
	for range 1 + g.IntN(4) {
		var next statement
		var release string
		if g.IntN(5) == 0 {
			size := 1 + g.IntN(100)
			next.code = fmt.Sprintf("void *%s __attribute__((cleanup(release))) = take(%d);", g.name(), size)
			next.trace, release = fmt.Sprintf("+%d ", size), fmt.Sprintf("+700 -700 -%d ", size)
		} else {
			next = g.statement(s)
		}
		block.code += next.code + " "
		if block.exit == "" {
			block.trace, block.exit, releases = block.trace+next.trace, next.exit, release+releases
		}
	}
	if syncs {
		block.trace += "| "
	}
	return statement{"{ " + block.code + "}", block.trace + releases, block.exit}
}

// within puts a statement in a construct, at which the given jumps end.
func (s statement) within(code, trace string, jumps ...string) statement {
	if slices.Contains(jumps, s.exit) {
		s.exit = ""
	}
	return statement{strings.ReplaceAll(code, "@", s.code), strings.ReplaceAll(trace, "@", s.trace), s.exit}
}

// twice is the trace of a loop of two turns.
func (s statement) twice(turn string) string {
	if s.exit == "" || s.exit == "continue;" {
		return turn + turn
	}
	return turn
}

func (g *generator) choice(s surroundings) statement {
	other := g.body(s, false).code
	if g.IntN(2) == 0 {
		return g.body(s, false).within("if (yes) @ else "+other, "@")
	}
	return g.body(s.with("break;"), false).within("switch (!yes) { case 1: "+other+" break; default: @ }", "@", "break;")
}

func (g *generator) loop(s surroundings) statement {
	body := g.body(s.with("break;", "continue;"), false)
	return body.within("for (int i = 0; i < 2; i++) @", body.twice("@"), "break;", "continue;")
}

func (g *generator) labelled(s surroundings) statement {
	label := g.name()
	jump := "goto " + label + ";"
	return g.body(s.with(jump), false).within("{ @ "+label+":; }", "@", jump)
}

func (g *generator) scope(s surroundings) statement {
	return g.body(s, true).within("cilk_scope @", "{ @} ")
}

func (g *generator) spawned(s surroundings) statement {
	return g.block(s.ofTask(), true).within("cilk_spawn @", "( @) ")
}

func (g *generator) parallelLoop(s surroundings) statement {
	body := g.body(s.ofTask().with("continue;"), true)
	return body.within("cilk_for (int i = 0; i < 2; i++) @", "[ "+body.twice("( @) ")+"] ", "continue;")
}

func (g *generator) try(s surroundings) statement {
	body, handler := g.block(s.with(throw), true), g.block(surroundings{depth: s.depth}, false)
	trace := "{ @} "
	if body.exit == throw {
		trace += handler.trace + "-X "
	}
	return body.within("try @ catch (int) "+handler.code, trace, throw)
}

func (g *generator) lambda(s surroundings) statement {
	body := g.block(s.ofTask().with("return;"), true)
	if g.IntN(2) == 0 {
		return body.within("cilk_spawn [] @();", "( @) ", "return;")
	}
	return body.within("[] @();", "{ @} ", "return;")
}
