package notation_test

import (
	"errors"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding/unicode"

	"cilkmem/goanalyzer/approx"
	"cilkmem/goanalyzer/event"
	"cilkmem/goanalyzer/exact"
	"cilkmem/goanalyzer/internal/tracetest"
	"cilkmem/goanalyzer/notation"
	"cilkmem/goanalyzer/offline"
)

func TestLazyStream(t *testing.T) {
	got, err := notation.Parse("+8 | { } (+1) { (-1) } ( ) | [ ( ) ( ) ] [ ]")
	spawn, sync := event.Event{Op: event.Spawn, Arg: 1}, event.Event{Op: event.Sync}
	want := []event.Event{
		{Total: 8, Peak: 8},
		spawn, {Total: 1, Peak: 1}, {Op: event.EndFirstChild},
		spawn, {Total: -1}, {Op: event.EndFirstChild}, sync,
		spawn, {Op: event.EndChild}, sync,
		spawn, {Op: event.EndFirstIteration}, spawn, {Op: event.EndChild}, sync,
	}
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
}

func TestRandomProgramsRoundTrip(t *testing.T) {
	for seed := range uint64(200) {
		program := tracetest.Random(tracetest.Seeded(seed), tracetest.Shape{Tasks: 500, Depth: 5, Width: 20, MaxBytes: 1 << 40})
		if got, err := notation.Parse(program.String()); err != nil || !slices.Equal(got, program.Events()) {
			t.Fatalf("seed %d: wrong events, error %v", seed, err)
		}
	}
}

func utf16(t *testing.T, text string, order unicode.Endianness, mark unicode.BOMPolicy) string {
	encoded, err := unicode.UTF16(order, mark).NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	return encoded
}

func TestAsPeopleSaveAndType(t *testing.T) {
	const clean = "+1500000 (-20 +3) | -7"
	want := tracetest.MustParse(clean).Events()
	for name, text := range map[string]string{
		"no spaces":           "+1500000(-20+3)|-7",
		"free spaces":         "\t+ 1500000\n(  -\n20\u00a0+3 )\v|\f-7 \n\n",
		"comments":            "# (title\n+1500000 # +1\n(-20 +3)#\n| -7 # end",
		"CRLF":                "# title\r\n+1500000\r\n(-20 +3)\r\n| -7\r\n\x1a",
		"CR":                  "# title\r+1500000\r(-20 +3)\r| -7\r",
		"Latin-1 comment":     "# gr\xf6\xdfe\n" + clean,
		"UTF-8 mark":          "\ufeff" + clean,
		"joined files":        "\ufeff+1500000\n\ufeff(-20 +3) | -7",
		"UTF-16 LE":           utf16(t, "# größe\r\n"+clean, unicode.LittleEndian, unicode.UseBOM),
		"UTF-16 BE":           utf16(t, clean, unicode.BigEndian, unicode.UseBOM),
		"UTF-16 LE, no mark":  utf16(t, clean, unicode.LittleEndian, unicode.IgnoreBOM),
		"UTF-16 BE, no mark":  utf16(t, clean, unicode.BigEndian, unicode.IgnoreBOM),
		"commas":              "+1,500,000 (-20 +3) | -7",
		"underscores":         "+15_00_000 (-2_0 +3) | -7",
		"apostrophes":         "+1'500\u2019000 (-20 +3) | -7",
		"typeset spaces":      "+1\u202f500\u00a0000 (-20 +3) | -7",
		"leading zeros":       "+01500000 (-020 +3) | -7",
		"minus sign and dash": "+1500000 (\u221220 +3) | \u20137",
		"full width":          "＋1500000（－２０　＋３）｜－７",
	} {
		if got, err := notation.Parse(text); err != nil || !slices.Equal(got, want) {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
	}
}

func TestErrorsGivePlaceAndCause(t *testing.T) {
	for _, c := range []struct{ text, want string }{
		{"+1\r\n  (+2", "line 2, column 3: this '(' is never closed"},
		{"+1\r\r)", "line 3, column 1: ')' closes nothing"},
		{"( {\n)", "line 2, column 1: found ')', but the '{' at line 1, column 3 needs '}'"},
		{"[ +1 ]", "line 1, column 3: '+' stands directly in the loop opened at line 1, column 1"},
		{"[ ( ) | ]", "line 1, column 7: '|' stands directly in the loop"},
		{"\ufeff\u22121 x", "line 1, column 4: unexpected 'x'"},
		{"( + )", "line 1, column 3: '+' needs a number"},
		{"--1", "line 1, column 1: '-' needs a number"},
		{"100", "line 1, column 1: a number needs a sign"},
		{"+100 200", "line 1, column 6: a number needs a sign"},
		{"+1,5", "line 1, column 4: a separator needs three digits"},
		{"+1,5000", "line 1, column 4: a separator needs three digits"},
		{"+1, -1", "line 1, column 3: ',' may only stand between digits"},
		{"+1.500", "line 1, column 3: unexpected '.'; sizes are whole bytes"},
		{"+4K", "line 1, column 3: unexpected 'K'; sizes are whole bytes"},
		{"+0x10", "line 1, column 3: unexpected 'x'; sizes are whole bytes"},
		{"+1 \xff", "line 1, column 4: this is not UTF-8 or UTF-16 text"},
		{"+1 \x1b[32m-1", "line 1, column 4: this is a terminal's colour or escape code"},
		{"+99999999999999999999999", "line 1, column 1: the number is above 2^60"},
		{"+1152921504606846976 +1", "line 1, column 22: more than 2^60 bytes are allocated"},
		{strings.Repeat("{", event.MaxDepth+1), "line 1, column 2097153: brackets are nested more than 2097152 deep"},
	} {
		_, err := notation.Parse(c.text)
		if _, ok := errors.AsType[*notation.Error](err); !ok || !strings.HasPrefix(err.Error(), c.want) {
			t.Errorf("%.40q: got %v, want %q", c.text, err, c.want)
		}
	}
}

func TestReadFailureIsNotTheEnd(t *testing.T) {
	for _, before := range []string{"", "+", "+12", "+1 (", "+1 # note"} {
		r := io.MultiReader(strings.NewReader(before), iotest.ErrReader(io.ErrClosedPipe))
		if err := notation.Read(r, &offline.Tree{}); !errors.Is(err, io.ErrClosedPipe) {
			t.Errorf("after %q: got %v", before, err)
		}
	}
}

// Whatever is accepted must be a finished stream on which the analyzers agree.
func FuzzParse(f *testing.F) {
	for _, v := range tracetest.Vectors(f)[:20] {
		f.Add(v.Trace)
	}
	f.Add("\xff\xfe+\x001\x00")
	f.Add("# note\r\n+1,000 (\u22121_000) +576460752303423488")
	f.Fuzz(func(t *testing.T, text string) {
		events, err := notation.Parse(text)
		if err != nil {
			if fault, ok := errors.AsType[*notation.Error](err); !ok || fault.Line < 1 || fault.Column < 1 {
				t.Fatalf("an error with no place: %v", err)
			}
			return
		}
		var c event.Checker
		if err := c.Check(events); err != nil || c.Closing() != nil {
			t.Fatalf("error %v, left open %v", err, c.Closing())
		}
		const p = 12
		online, rough, tree := exact.New(p, event.AnyScheduler), approx.New(p, 100), &offline.Tree{}
		for _, analyzer := range []event.Consumer{online, rough, tree} {
			analyzer.Feed(events)
		}
		highWater := online.HighWater()
		if !slices.Equal(highWater, tree.Exact(p, event.AnyScheduler)) || highWater[0] < rough.SerialPeak() {
			t.Fatalf("online %v, offline %v, serial peak %d", highWater, tree.Exact(p, event.AnyScheduler), rough.SerialPeak())
		}
	})
}
