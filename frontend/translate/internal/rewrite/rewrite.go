// Package rewrite edits a lexed file while every token of the user's keeps its line and column.
//
// Generated code stands between line markers that call it part of a system header, so compilers
// do not warn about it, yet it has the file and line of the token that it is attached to.
package rewrite

import (
	"fmt"
	"maps"
	"slices"

	"cilkmem/frontend/translate/internal/lex"
)

// Columns beyond this come from macro expansion, and padding to them would bloat the output.
const maxColumn = 256

// Piece is generated code, or tokens that were moved from elsewhere.
type Piece struct {
	code  string
	moved lex.Span
}

// Code is a piece of generated code. It must hold no line break.
func Code(format string, arguments ...any) Piece {
	return Piece{code: fmt.Sprintf(format, arguments...)}
}

type edit struct {
	outward []Piece // what goes before the token, nearest first
	after   []Piece
	gap     *gap // set if a span that starts here has been moved
}

// A gap is where a moved span was. What is later inserted at the span's ends stays with the gap.
type gap struct {
	end     int
	standIn string
	edit
}

// Editor collects edits. Later insertions at a token go outside earlier ones, so edit an inner
// construct before the one around it.
type Editor struct {
	file  *lex.File
	text  []byte
	edits map[int]*edit
	gaps  map[int]*gap // by last token
	order []int        // the keys of edits, sorted
	out   []byte
}

// New starts editing a file.
func New(file *lex.File) *Editor {
	return &Editor{file: file, text: []byte(file.Source), edits: map[int]*edit{}, gaps: map[int]*gap{}}
}

func (e *Editor) at(token int) *edit {
	if e.edits[token] == nil {
		e.edits[token] = &edit{}
	}
	return e.edits[token]
}

// Before inserts pieces before a token.
func (e *Editor) Before(token int, pieces ...Piece) {
	target := e.at(token)
	if target.gap != nil {
		target = &target.gap.edit
	}
	for _, piece := range slices.Backward(pieces) {
		target.outward = append(target.outward, piece)
	}
}

// After inserts pieces after a token.
func (e *Editor) After(token int, pieces ...Piece) {
	target := e.at(token)
	if hole := e.gaps[token]; hole != nil {
		target = &hole.edit
	}
	target.after = append(target.after, pieces...)
}

// Wrap surrounds a span that is not empty.
func (e *Editor) Wrap(span lex.Span, before, after Piece) {
	e.Before(span.Start, before)
	e.After(span.End-1, after)
}

// Erase removes tokens. What is inserted around them stays.
func (e *Editor) Erase(span lex.Span) {
	for _, token := range e.file.Tokens[span.Start:span.End] {
		e.blank(int(token.Offset), int(token.End))
	}
}

// Replace puts pieces in place of one token.
func (e *Editor) Replace(token int, pieces ...Piece) {
	e.Erase(lex.Span{Start: token, End: token + 1})
	e.Before(token, pieces...)
}

// ErasePragma removes a pragma.
func (e *Editor) ErasePragma(pragma lex.Pragma) { e.blank(pragma.Offset, pragma.End) }

func (e *Editor) blank(start, end int) {
	for i := start; i < end; i++ {
		if e.text[i] != '\n' {
			e.text[i] = ' '
		}
	}
}

// Move takes out a span that is not empty, with its edits so far, and leaves standIn in its place.
// The result must be inserted once, and not strictly inside the span.
func (e *Editor) Move(span lex.Span, standIn string) Piece {
	hole := &gap{end: span.End, standIn: standIn}
	e.at(span.Start).gap, e.gaps[span.End-1] = hole, hole
	return Piece{moved: span}
}

// Bytes is the edited file.
func (e *Editor) Bytes() []byte {
	tokens := e.file.Tokens
	if len(tokens) == 0 {
		return e.text
	}
	e.order = slices.Sorted(maps.Keys(e.edits))
	e.out = make([]byte, 0, len(e.text)+256*len(e.edits))
	e.out = append(e.out, e.text[:tokens[0].Offset]...)
	e.writeSpan(lex.Span{End: len(tokens)}, false)
	return append(e.out, e.text[tokens[len(tokens)-1].End:]...)
}

func (e *Editor) writeSpan(span lex.Span, isDestination bool) {
	tokens := e.file.Tokens
	copied := tokens[span.Start].Offset
	for next := span.Start; ; {
		position, _ := slices.BinarySearch(e.order, next)
		if position == len(e.order) || e.order[position] >= span.End {
			break
		}
		index := e.order[position]
		token, change := &tokens[index], e.edits[index]
		e.out = append(e.out, e.text[copied:token.Offset]...)
		if hole := change.gap; hole != nil && (!isDestination || index != span.Start) {
			next = hole.end
			e.writeGap(hole, token)
		} else {
			next = index + 1
			e.writeToken(token, change)
		}
		copied = tokens[next-1].End
	}
	e.out = append(e.out, e.text[copied:max(copied, tokens[span.End-1].End)]...)
}

func (e *Editor) writeGap(hole *gap, first *lex.Token) {
	for _, piece := range slices.Backward(hole.outward) {
		e.writePiece(piece, first)
	}
	e.writePiece(Piece{code: hole.standIn}, first)
	last := &e.file.Tokens[hole.end-1]
	for _, piece := range hole.after {
		e.writePiece(piece, last)
	}
	e.resumeAfter(last)
}

func (e *Editor) writeToken(token *lex.Token, change *edit) {
	if len(change.outward) > 0 {
		for _, piece := range slices.Backward(change.outward) {
			e.writePiece(piece, token)
		}
		e.resume(token, token.Line, token.Column)
	}
	e.out = append(e.out, e.text[token.Offset:token.End]...)
	if len(change.after) > 0 {
		for _, piece := range change.after {
			e.writePiece(piece, token)
		}
		e.resumeAfter(token)
	}
}

func (e *Editor) writePiece(piece Piece, anchor *lex.Token) {
	if piece.moved.Len() > 0 {
		first := &e.file.Tokens[piece.moved.Start]
		e.resume(first, first.Line, first.Column)
		e.writeSpan(piece.moved, true)
		return
	}
	e.mark(anchor, anchor.Line, anchor.Column, " 3")
	e.out = append(e.out, piece.code...)
}

func (e *Editor) resumeAfter(token *lex.Token) {
	line, column := token.Line, token.Column
	for _, c := range e.text[token.Offset:token.End] {
		if column++; c == '\n' {
			line, column = line+1, 0
		}
	}
	e.resume(token, line, column)
}

func (e *Editor) resume(token *lex.Token, line, column int32) {
	e.mark(token, line, column, e.file.Origins[token.Origin].Flags)
}

func (e *Editor) mark(token *lex.Token, line, column int32, flags string) {
	name := e.file.Origins[token.Origin].QuotedName
	e.out = fmt.Appendf(e.out, "\n# %d %s%s\n%*s", line, name, flags, min(column, maxColumn), "")
}
