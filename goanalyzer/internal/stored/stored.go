// Package stored turns call stacks and text into the form that reports and traces hold.
package stored

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"cilkmem/goanalyzer/callstack"
	"cilkmem/proto/cilkmempb"
)

// Text escapes the bytes that are not UTF-8, as in a Latin-1 file name. Protobuf refuses them.
func Text(text string) string {
	if utf8.ValidString(text) {
		return text
	}
	var b strings.Builder
	for text != "" {
		r, size := utf8.DecodeRuneInString(text)
		if r == utf8.RuneError && size == 1 {
			fmt.Fprintf(&b, `\x%02x`, text[0])
		} else {
			b.WriteString(text[:size])
		}
		text = text[size:]
	}
	return b.String()
}

// Texts applies Text to a copy of a list.
func Texts(texts []string) []string {
	var valid []string
	for _, text := range texts {
		valid = append(valid, Text(text))
	}
	return valid
}

// FrameTable numbers the distinct frames of many stacks. The zero value is empty.
type FrameTable struct {
	numbers map[callstack.Frame]uint32
}

// Add returns a stack as frame numbers, and the frames that it adds to the end of the table.
func (t *FrameTable) Add(stack callstack.Stack) (numbered *cilkmempb.Stack, added []*cilkmempb.Frame) {
	if t.numbers == nil {
		t.numbers = map[callstack.Frame]uint32{}
	}
	numbered = &cilkmempb.Stack{Frames: make([]uint32, len(stack))}
	for i, frame := range stack {
		number, known := t.numbers[frame]
		if !known {
			number = uint32(len(t.numbers))
			t.numbers[frame] = number
			added = append(added, &cilkmempb.Frame{
				Function: Text(frame.Function), File: Text(frame.File), Line: int32(frame.Line),
				Module: Text(frame.Module), Address: frame.Address, User: frame.User,
			})
		}
		numbered.Frames[i] = number
	}
	return numbered, added
}

// Frame converts a stored frame back.
func Frame(frame *cilkmempb.Frame) callstack.Frame {
	return callstack.Frame{
		Function: frame.Function, File: frame.File, Line: int(frame.Line),
		Module: frame.Module, Address: frame.Address, User: frame.User,
	}
}

// SizeSource names the way that blocks were measured.
func SizeSource(usable bool) cilkmempb.SizeSource {
	if usable {
		return cilkmempb.SizeSource_SIZE_SOURCE_USABLE
	}
	return cilkmempb.SizeSource_SIZE_SOURCE_REQUESTED
}
