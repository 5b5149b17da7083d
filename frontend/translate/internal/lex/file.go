// Package lex splits preprocessed C and C++ into tokens that know where the user wrote them.
package lex

// Kind is the lexical class of a token.
type Kind uint8

// The token kinds. A Word is an identifier or a keyword.
const (
	None Kind = iota
	Word
	Number
	Quoted
	Punctuator
)

// Token is one token. Digraphs and operators such as "and" have their usual spelling in Text.
type Token struct {
	Text        string
	Offset, End int32 // bytes in File.Source
	Column      int32 // bytes since the start of the preprocessed line
	Line        int32 // in the user's file
	Origin      int32 // index into File.Origins
	Partner     int32 // for a bracket, the index of the other one; set by MatchBrackets
	Kind        Kind
}

// Origin is what a line marker says about the lines after it.
type Origin struct {
	QuotedName string
	Flags      string // "", " 3" or " 3 4": the flags that describe a system header
}

// Pragma is a #pragma line.
type Pragma struct {
	Text        string // what follows the word "pragma"
	Offset, End int
	Next        int // index of the token after it
}

// File is a lexed translation unit. Directives and comments lie in the gaps between its tokens.
type File struct {
	Source  string
	Tokens  []Token
	Origins []Origin
	Pragmas []Pragma
}

// Span is the tokens from Start up to, but not including, End.
type Span struct{ Start, End int }

// Len is the number of tokens in the span.
func (s Span) Len() int { return s.End - s.Start }

// Contains reports whether the token with this index lies in the span.
func (s Span) Contains(token int) bool { return s.Start <= token && token < s.End }

// Text is the spelling of a token, or "" beyond either end of the file.
func (f *File) Text(token int) string {
	if token < 0 || token >= len(f.Tokens) {
		return ""
	}
	return f.Tokens[token].Text
}

// Kind is the kind of a token, or None beyond either end of the file.
func (f *File) Kind(token int) Kind {
	if token < 0 || token >= len(f.Tokens) {
		return None
	}
	return f.Tokens[token].Kind
}

// Partner is the index of the bracket that matches this one.
func (f *File) Partner(bracket int) int { return int(f.Tokens[bracket].Partner) }

// MatchBrackets pairs all brackets. If it cannot, it returns one that has no partner.
func (f *File) MatchBrackets() (unmatched int, ok bool) {
	var open []int32
	for i := range f.Tokens {
		token := &f.Tokens[i]
		var opener string
		switch token.Text {
		case "(", "[", "{":
			open = append(open, int32(i))
			continue
		case ")":
			opener = "("
		case "]":
			opener = "["
		case "}":
			opener = "{"
		default:
			continue
		}
		if len(open) == 0 {
			return i, false
		}
		last := open[len(open)-1]
		if f.Tokens[last].Text != opener {
			return int(last), false
		}
		open = open[:len(open)-1]
		token.Partner, f.Tokens[last].Partner = last, int32(i)
	}
	if len(open) > 0 {
		return int(open[len(open)-1]), false
	}
	return 0, true
}
