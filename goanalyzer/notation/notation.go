// Package notation reads fork-join programs written as text.
//
//	+N  -N           allocate, free N bytes
//	( ... )          a spawned child; it syncs its own children at the )
//	|                sync: joins the children of the innermost scope
//	{ ... }          a scope: joins its own children at the }, and no others
//	[ (...) (...) ]  a parallel loop and its iterations
//
// The whole text is a scope. White space is free and # starts a comment. The text may be UTF-8 or
// UTF-16, with any line ending, and digits may be grouped as in 1,000,000 or 1_000_000.
package notation

import (
	"fmt"
	"io"
	"strings"

	"cilkmem/goanalyzer/event"
)

// An Error is a fault in the text. Lines and columns count from 1, columns in characters.
type Error struct {
	Line, Column int
	Cause        string
}

func (e *Error) Error() string {
	return fmt.Sprintf("line %d, column %d: %s", e.Line, e.Column, e.Cause)
}

// Read sends the program in r to a consumer, in memory that grows only with its nesting. Each +N
// and -N becomes one Strand event with no site. The stream passes an [event.Checker]. After an
// error, which is an [*Error] unless r failed, the consumer holds an unfinished stream.
func Read(r io.Reader, to event.Consumer) error {
	p := parser{text: newScanner(r), to: to, open: []bracket{{}}}
	return p.run()
}

// Parse returns the events of a program, as Read would send them.
func Parse(text string) ([]event.Event, error) {
	var all collector
	if err := Read(strings.NewReader(text), &all); err != nil {
		return nil, err
	}
	return all, nil
}

type collector []event.Event

func (c *collector) Feed(batch []event.Event) { *c = append(*c, batch...) }
