// Package translate turns the Cilk keywords of preprocessed C and C++ into serial code that
// reports its forks and joins to libcilkmem. The result needs frontend/include/prelude.h, which
// must have been included when the source was preprocessed.
package translate

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"cilkmem/frontend/translate/internal/lex"
	"cilkmem/frontend/translate/internal/rewrite"
)

// Options describe the source and the compiler that will read the result.
type Options struct {
	CPlusPlus bool
	Clang     bool // otherwise gcc
}

// Translate rewrites one preprocessed translation unit. A file without Cilk comes back as it is,
// with changed false. A form that cannot be translated gives an *Error.
func Translate(preprocessed []byte, o Options) (out []byte, changed bool, err error) {
	if !mayHoldCilk(preprocessed) {
		return preprocessed, false, nil
	}
	if len(preprocessed) > lex.MaxBytes {
		return nil, false, fmt.Errorf("the preprocessed source has %d bytes; at most %d can be translated",
			len(preprocessed), lex.MaxBytes)
	}
	file := lex.Lex(string(preprocessed), o.CPlusPlus)
	t := &translator{source: source{File: file, cPlusPlus: o.CPlusPlus}, clang: o.Clang, editor: rewrite.New(file)}
	if err := t.translate(); err != nil {
		return nil, false, err
	}
	if out = t.editor.Bytes(); bytes.Equal(out, preprocessed) {
		return preprocessed, false, nil
	}
	return out, true, nil
}

type (
	span  = lex.Span
	piece = rewrite.Piece
)

// translator holds the state of one translation.
type translator struct {
	source
	clang       bool
	editor      *rewrite.Editor
	controls    []int // the spawn, sync, for and scope keywords, in order
	index       nameIndex
	callees     calleeTable
	definitions map[string]*definition // filled on first use
	depth       int
	names       int
	// Code for a construct can depend on spawns that come later, so it is generated once parsing
	// is done, inner constructs first.
	generators []func()
}

func (t *translator) translate() (err error) {
	defer func() {
		if thrown := recover(); thrown != nil {
			var refusal *Error
			if cause, ok := thrown.(error); !ok || !errors.As(cause, &refusal) {
				panic(thrown)
			}
			err = refusal
		}
	}()
	var reducers []int
	for i := range t.Tokens {
		switch keywordOf(t.Tokens[i].Text) {
		case notCilk:
		case cilkReducer:
			reducers = append(reducers, i)
		default:
			t.controls = append(t.controls, i)
		}
	}
	if len(t.controls)+len(reducers) > 0 {
		t.checkTokens()
	}
	t.erasePragmas()
	if len(t.controls) > 0 {
		t.expression(span{End: len(t.Tokens)}, context{})
	}
	t.translateReducers(reducers)
	for _, generate := range t.generators {
		generate()
	}
	return nil
}

// checkTokens pairs the brackets, and refuses a "#", which would become a directive if an edit
// left it at the start of a line.
func (t *translator) checkTokens() {
	if bracket, ok := t.MatchBrackets(); !ok {
		t.refuse(bracket, "this '%s' has no partner", t.Text(bracket))
	}
	if stray := slices.IndexFunc(t.Tokens, func(token lex.Token) bool { return token.Text == "#" }); stray >= 0 {
		t.refuse(stray, "stray '#' in the program")
	}
}

func (t *translator) later(generate func()) { t.generators = append(t.generators, generate) }

// newName makes an identifier that is unique in the file.
func (t *translator) newName(role string) string {
	t.names++
	return fmt.Sprintf("cilkmem_%s_%d", role, t.names)
}

// erasePragmas drops grain sizes, which change no bound, and the optimization hints before a
// cilk_for, which compilers accept only right before a plain loop.
func (t *translator) erasePragmas() {
	for _, pragma := range t.Pragmas {
		words := strings.Join(strings.Fields(pragma.Text), " ")
		isHint := keywordOf(t.Text(pragma.Next)) == cilkFor && hasAnyPrefix(words,
			"GCC ivdep", "GCC unroll", "GCC novector", "clang loop", "unroll", "nounroll",
			"omp simd", "simd", "ivdep", "vector")
		if isHint || hasAnyPrefix(words, "cilk grainsize", "cilk_grainsize") {
			t.editor.ErasePragma(pragma)
		}
	}
}

func hasAnyPrefix(text string, prefixes ...string) bool {
	for _, prefix := range prefixes {
		if strings.HasPrefix(text, prefix) {
			return true
		}
	}
	return false
}
