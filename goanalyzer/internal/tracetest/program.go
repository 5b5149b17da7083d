// Package tracetest gives tests fork-join programs, and answers for them that owe nothing to the
// analyzers: stored vectors, a brute force from the definition, and the plain recursion.
package tracetest

import (
	"fmt"
	"strconv"
	"strings"
)

// Kind tells what a Step does.
type Kind uint8

// The kinds match the tokens of the text notation.
const (
	Heap  Kind = iota // allocate Bytes, or free -Bytes
	Child             // spawn Body
	Sync              // join the innermost scope's children
	Scope             // run Body as a scope of its own
	Loop              // run Body, which holds only Child steps, as a parallel loop
)

// A Step is one token of the text notation, or a pair of brackets with what they hold.
type Step struct {
	Kind  Kind
	Bytes int64
	Body  Program
}

// A Program is the body of a scope.
type Program []Step

// String returns the program in the text notation.
func (p Program) String() string {
	words := make([]string, len(p))
	for i, step := range p {
		switch step.Kind {
		case Heap:
			words[i] = fmt.Sprintf("%+d", step.Bytes)
		case Child:
			words[i] = "(" + step.Body.String() + ")"
		case Sync:
			words[i] = "|"
		case Scope:
			words[i] = "{" + step.Body.String() + "}"
		case Loop:
			words[i] = "[" + step.Body.String() + "]"
		}
	}
	return strings.Join(words, " ")
}

// MustParse reads well-formed ASCII notation without comments, and panics on a bad token.
func MustParse(text string) Program {
	for _, symbol := range strings.Split("(){}[]|", "") {
		text = strings.ReplaceAll(text, symbol, " "+symbol+" ")
	}
	program, _ := parseBody(strings.Fields(text))
	return program
}

func parseBody(words []string) (body Program, rest []string) {
	for len(words) > 0 {
		word := words[0]
		words = words[1:]
		switch word {
		case ")", "}", "]":
			return body, words
		case "|":
			body = append(body, Step{Kind: Sync})
		case "(", "{", "[":
			step := Step{Kind: map[string]Kind{"(": Child, "{": Scope, "[": Loop}[word]}
			step.Body, words = parseBody(words)
			body = append(body, step)
		default:
			bytes, err := strconv.ParseInt(word, 10, 64)
			if err != nil {
				panic(err)
			}
			body = append(body, Step{Bytes: bytes})
		}
	}
	return body, nil
}

// SerialPeak returns the peak of the ordinary one-worker run.
func (p Program) SerialPeak() int64 {
	_, peak := p.serial()
	return peak
}

func (p Program) serial() (total, peak int64) {
	for _, step := range p {
		bodyTotal, bodyPeak := step.Body.serial()
		peak = max(peak, total+bodyPeak, total+step.Bytes)
		total += bodyTotal + step.Bytes
	}
	return total, peak
}
