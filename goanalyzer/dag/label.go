package dag

import (
	"fmt"
	"path"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/dustin/go-humanize"

	"cilkmem/goanalyzer/callstack"
)

// longestName is the most characters shown of a file or function name.
const longestName = 40

// place returns the lines of a label that say where a site is; none if nothing is known.
func place(frame callstack.Frame) (lines []string) {
	switch {
	case frame.File != "":
		lines = append(lines, fmt.Sprintf("%s:%d", shorten(path.Base(frame.File)), frame.Line))
	case frame.Module != "":
		lines = append(lines, fmt.Sprintf("%s+%#x", shorten(path.Base(frame.Module)), frame.Address))
	}
	if frame.Function != "" {
		lines = append(lines, shorten(frame.Function))
	}
	return lines
}

// shorten makes a name printable and cuts the middle out of a long one.
func shorten(name string) string {
	var text []rune
	for len(name) > 0 {
		r, size := utf8.DecodeRuneInString(name)
		if strconv.IsPrint(r) && (r != utf8.RuneError || size > 1) {
			text = append(text, r)
		} else {
			text = append(text, []rune(strings.Trim(strconv.Quote(name[:size]), `"`))...)
		}
		name = name[size:]
	}
	if len(text) <= longestName {
		return string(text)
	}
	const tail = longestName / 4
	return string(text[:longestName-tail-1]) + "…" + string(text[len(text)-tail:])
}

// quote returns lines as a DOT string. Graphviz expands entities and backslash escapes in it.
func quote(lines []string) string {
	escaper := strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;", "\n", `\n`)
	return `"` + escaper.Replace(strings.Join(lines, "\n")) + `"`
}

func signed(bytes int64) string {
	if bytes > 0 {
		return "+" + humanize.Comma(bytes)
	}
	return humanize.Comma(bytes)
}

func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return humanize.Comma(int64(n)) + " " + noun
}
