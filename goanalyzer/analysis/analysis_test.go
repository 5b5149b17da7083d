package analysis_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"cilkmem/goanalyzer/analysis"
	"cilkmem/goanalyzer/callstack"
	"cilkmem/goanalyzer/event"
	"cilkmem/goanalyzer/notation"
	"cilkmem/goanalyzer/outcome"
	"cilkmem/goanalyzer/settings"
	"cilkmem/proto/cilkmempb"
)

func allocate(site uint32, bytes int64) event.Event {
	return event.Event{Arg: site, Total: bytes, Peak: max(0, bytes)}
}

// analyzeSample holds 1 start-up byte, 20 from a library and 300 from code without lines, while
// two children allocate and free 5000 and 4000 bytes on one line, reached by different calls.
func analyzeSample(o outcome.Outcome) *cilkmempb.Report {
	a := analysis.New(settings.Settings{Processors: 3, Verbose: true}, analysis.Options{})
	line := callstack.Frame{Function: "work", File: "caf\xe9.c", Line: 7, User: true}
	a.DefineSite(callstack.Stack{{Function: "fopen", Module: "libc.so.6", Address: 16}})
	a.DefineSite(callstack.Stack{{Function: "bare", Module: "prog", Address: 32, User: true}})
	a.DefineSite(callstack.Stack{{Function: "strdup"}, line})
	a.DefineSite(callstack.Stack{line, {Function: "main", File: "main.c", Line: 2, User: true}})
	a.DefineSite(callstack.Stack{{Function: "unused"}})
	spawn := event.Event{Op: event.Spawn, Arg: 1}
	a.Feed([]event.Event{
		allocate(0, 1), allocate(1, 20), allocate(2, 300),
		spawn, allocate(3, 5000), allocate(3, -5000), {Op: event.EndFirstChild},
		spawn, allocate(4, 4000), allocate(4, -4000), {Op: event.EndChild}, {Op: event.Sync},
	})
	return a.Report(o)
}

func TestSourceMapsMergeByLineAndKeepStacks(t *testing.T) {
	r := analyzeSample(outcome.Outcome{})
	if want := []int64{5321, 9321, 9321}; !slices.Equal(r.HighWaterBytes, want) {
		t.Fatalf("H is %v, want %v", r.HighWaterBytes, want)
	}
	for _, m := range r.SourceMaps[1:] {
		var lines, stacks []string
		for _, site := range m.Sites {
			lines = append(lines, fmt.Sprintf("%v %s:%d %s %s %d", site.Origin, site.File, site.Line, site.Function, site.Module, site.Bytes))
		}
		for _, held := range m.StackBytes {
			text := fmt.Sprint(held.Bytes)
			for _, frame := range r.Stacks[held.Stack].Frames {
				text += " " + r.Frames[frame].Function
			}
			stacks = append(stacks, text)
		}
		if want := []string{
			`ORIGIN_PROGRAM caf\xe9.c:7 work  9000`, "ORIGIN_PROGRAM :0 bare prog 300",
			"ORIGIN_LIBRARY :0 fopen libc.so.6 20", "ORIGIN_STARTUP :0   1",
		}; !slices.Equal(lines, want) {
			t.Errorf("p = %d: lines %q, want %q", m.Processors, lines, want)
		}
		if want := []string{"5000 strdup work", "4000 work main", "300 bare", "20 fopen", "1"}; !slices.Equal(stacks, want) {
			t.Errorf("p = %d: stacks %q, want %q", m.Processors, stacks, want)
		}
	}
	if len(r.SourceMaps) != 3 || len(r.Stacks) != 5 || len(r.Frames) != 5 {
		t.Errorf("%d maps, %d stacks and %d frames, want 3, 5 and 5", len(r.SourceMaps), len(r.Stacks), len(r.Frames))
	}
}

func TestEveryDoubtIsAWarning(t *testing.T) {
	r := analyzeSample(outcome.Outcome{
		EarlyEnd: "it was ended by SIGTERM", AllocatorUnseen: true, Warnings: []string{"It has threads."},
	})
	for _, want := range []string{"SIGTERM", "allocator", "-g", "threads"} {
		if !strings.Contains(strings.Join(r.Warnings, "\n"), want) {
			t.Errorf("no %q in %q", want, r.Warnings)
		}
	}
	if r.Complete || r.GetSerialPeakBytes() != 5321 || len(r.HighWaterBytes) != 3 {
		t.Errorf("want an incomplete report with figures, got %v", r)
	}
}

func TestEventsDecideWhetherAPreloadedProgramIsInstrumented(t *testing.T) {
	for _, c := range []struct {
		program, warning string
		mode             cilkmempb.Mode
		highWater        []int64
	}{
		{"+90 -90 +90 -90", "not instrumented", cilkmempb.Mode_MODE_SERIAL, nil},
		{"(+90 -90) (+90 -90)", "loaded while it ran", cilkmempb.Mode_MODE_EXACT, []int64{90, 180}},
	} {
		a := analysis.New(settings.Settings{Processors: 2}, analysis.Options{Preloaded: true})
		if err := notation.Read(strings.NewReader(c.program), a); err != nil {
			t.Fatal(err)
		}
		r := a.Report(outcome.Outcome{Uninstrumented: true})
		if r.Mode != c.mode || r.GetSerialPeakBytes() != 90 || !slices.Equal(r.HighWaterBytes, c.highWater) ||
			len(r.Warnings) != 1 || !strings.Contains(r.Warnings[0], c.warning) {
			t.Errorf("%s: got %v", c.program, r)
		}
	}
}
