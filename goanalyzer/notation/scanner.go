package notation

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode"

	utf "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"cilkmem/goanalyzer/event"
)

const endOfText rune = -1

type position struct{ line, column int }

func (p position) String() string { return fmt.Sprintf("line %d, column %d", p.line, p.column) }

func (p position) errorf(format string, args ...any) error {
	return &Error{Line: p.line, Column: p.column, Cause: fmt.Sprintf(format, args...)}
}

// A token is a bracket, a sync, a sign with its bytes, or endOfText.
type token struct {
	position
	symbol rune
	bytes  int64
}

type scanner struct {
	in      *bufio.Reader
	current rune
	at      position // of current
	afterCR bool
	err     error // from the reader
}

func newScanner(r io.Reader) *scanner {
	s := &scanner{at: position{line: 1}}
	s.in, s.err = decode(r)
	s.advance()
	return s
}

// decode turns UTF-16 into UTF-8. Without a byte-order mark, a zero byte gives UTF-16 away,
// because a trace begins with an ASCII character.
func decode(r io.Reader) (*bufio.Reader, error) {
	raw := bufio.NewReader(r)
	head, err := raw.Peek(2)
	if err != nil {
		if errors.Is(err, io.EOF) {
			return raw, nil
		}
		return raw, err
	}
	var fallback transform.Transformer = transform.Nop
	switch {
	case head[0] != 0 && head[1] == 0:
		fallback = utf.UTF16(utf.LittleEndian, utf.IgnoreBOM).NewDecoder()
	case head[0] == 0 && head[1] != 0:
		fallback = utf.UTF16(utf.BigEndian, utf.IgnoreBOM).NewDecoder()
	}
	return bufio.NewReader(transform.NewReader(raw, utf.BOMOverride(fallback))), nil
}

func (s *scanner) advance() {
	if s.current == '\n' {
		s.at = position{line: s.at.line + 1}
	}
	s.at.column++
	r := s.read()
	if s.afterCR && r == '\n' {
		r = s.read()
	}
	s.afterCR = r == '\r'
	s.current = plain(r)
}

func (s *scanner) read() rune {
	if s.err != nil || s.current == endOfText {
		return endOfText
	}
	r, _, err := s.in.ReadRune()
	if err != nil {
		if !errors.Is(err, io.EOF) {
			s.err = err
		}
		return endOfText
	}
	return r
}

// plain maps what word processors and input methods put for an ASCII character back to it.
func plain(r rune) rune {
	switch {
	case r == '\r' || r == '\u0085' || r == '\u2028' || r == '\u2029':
		return '\n'
	case r == '\u2212' || '\u2010' <= r && r <= '\u2014': // minus sign, hyphens and dashes
		return '-'
	case r == '\u2019': // a typeset apostrophe
		return '\''
	case '\uff01' <= r && r <= '\uff5e': // full-width forms
		return r - '\uff01' + '!'
	}
	return r
}

// isBlank covers byte-order marks, which joining files leaves in mid-text, and DOS's end mark.
func isBlank(r rune) bool {
	return r != '\n' && unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' || r == '\x1a'
}

func isDigit(r rune) bool { return '0' <= r && r <= '9' }

func (s *scanner) token() (token, error) {
	t, err := s.scan()
	if s.err != nil {
		return t, fmt.Errorf("reading stopped at %s: %w", s.at, s.err)
	}
	return t, err
}

func (s *scanner) scan() (token, error) {
	s.skipSpaceAndComments()
	t := token{position: s.at, symbol: s.current}
	var err error
	switch {
	case t.symbol == endOfText:
	case strings.ContainsRune("(){}[]|", t.symbol):
		s.advance()
	case t.symbol == '+' || t.symbol == '-':
		s.advance()
		s.skipSpaceAndComments()
		t.bytes, err = s.number(t)
	case isDigit(t.symbol):
		err = t.errorf("a number needs a sign: + allocates and - frees")
	case t.symbol == unicode.ReplacementChar || t.symbol == 0:
		err = t.errorf("this is not UTF-8 or UTF-16 text")
	case t.symbol == '\x1b':
		err = t.errorf("this is a terminal's colour or escape code; save the trace as plain text")
	default:
		err = t.errorf("unexpected %q; a trace holds +N, -N, ( ), { }, [ ], | and # comments", t.symbol)
	}
	return t, err
}

func (s *scanner) skipSpaceAndComments() {
	for inComment := false; s.current != endOfText; s.advance() {
		switch {
		case s.current == '#' || s.current == '\n':
			inComment = s.current == '#'
		case !inComment && !isBlank(s.current):
			return
		}
	}
}

// number reads digits and what groups them. An underscore may stand anywhere among them. A comma,
// an apostrophe or a typeset space needs three digits after it, so that 1,5 is never taken for 15.
// A plain space does not group: +100 200 is as likely to have lost a sign.
func (s *scanner) number(sign token) (int64, error) {
	if !isDigit(s.current) {
		return 0, sign.errorf("%q needs a number of bytes after it", sign.symbol)
	}
	var value uint64
	var groupStart position // zero when the group may have any length
	for {
		digits := 0
		for ; isDigit(s.current); s.advance() {
			if value = value*10 + uint64(s.current-'0'); value > event.MaxBytes {
				return 0, sign.errorf("the number is above 2^60, which is the limit")
			}
			digits++
		}
		if groupStart != (position{}) && digits != 3 {
			return 0, groupStart.errorf("a separator needs three digits after it, as in 1,500; sizes are whole bytes")
		}
		separator, at := s.current, s.at
		switch {
		case separator == '.' || unicode.IsLetter(separator):
			return 0, at.errorf("unexpected %q; sizes are whole bytes in decimal, with no unit", separator)
		case !strings.ContainsRune("_,'", separator) && !unicode.Is(unicode.Zs, separator):
			return int64(value), nil
		}
		s.advance()
		switch {
		case !isDigit(s.current) && isBlank(separator):
			return int64(value), nil
		case !isDigit(s.current):
			return 0, at.errorf("%q may only stand between digits", separator)
		case separator == ' ':
			return 0, s.at.errorf("a number needs a sign: + allocates and - frees; to group digits, write 1,000 or 1_000")
		case separator == '_':
			groupStart = position{}
		default:
			groupStart = s.at
		}
	}
}
