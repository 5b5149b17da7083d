package analysis_test

import (
	"bytes"
	"slices"
	"testing"

	"cilkmem/goanalyzer/analysis"
	"cilkmem/goanalyzer/callstack"
	"cilkmem/goanalyzer/event"
	"cilkmem/goanalyzer/outcome"
	"cilkmem/goanalyzer/report"
	"cilkmem/goanalyzer/settings"
)

const fuzzedSites = 3

// acceptedEvents makes, from three bytes each, a stream that the trace reader would let through.
// It need not be one that a program could give: blocks may be freed that were never allocated.
func acceptedEvents(data []byte) []event.Event {
	var checker event.Checker
	var events []event.Event
	for ; len(data) >= 3; data = data[3:] {
		shift := 50 * (data[0] >> 7)
		e := event.Event{Op: event.Op(data[0] & 7), Arg: uint32(data[0] >> 3 & fuzzedSites), Total: int64(int8(data[1])) << shift}
		e.Peak = max(0, e.Total) + int64(data[2])<<shift
		if checker.Add(e) == nil {
			events = append(events, e)
		}
	}
	return append(events, checker.Closing()...)
}

// FuzzEveryAlgorithmGivesAReadableReport relies on report.Read, which refuses a curve that falls
// and a source map with the wrong sum.
func FuzzEveryAlgorithmGivesAReadableReport(f *testing.F) {
	f.Add([]byte("\x09\x00\x00\x08\x50\x00\x08\xb0\x00\x02\x00\x00\x09\x05\x09\x10\xf0\x20\x04\x00\x07"), false)
	f.Add([]byte("\x19\x00\x00\x83\x50\x01\x09\xb0\x00\x84\xf0\x30"), true)
	f.Fuzz(func(t *testing.T, data []byte, workFirst bool) {
		s := settings.Settings{Processors: 5, Limit: 300}
		if workFirst {
			s.Scheduler = event.WorkFirst
		}
		events := acceptedEvents(data)
		curve := func(verbose, offline bool) []int64 {
			s.Verbose = verbose
			a := analysis.New(s, analysis.Options{Offline: offline})
			for line := range fuzzedSites {
				a.DefineSite(callstack.Stack{{File: "a.c", Line: line + 1, User: true}})
			}
			a.Feed(events)
			var stored bytes.Buffer
			if err := report.Write(&stored, a.Report(outcome.Outcome{}), report.Binary); err != nil {
				t.Fatal(err)
			}
			r, err := report.Read(&stored)
			if err != nil {
				t.Fatalf("%v, verbose %t, offline %t: %v", events, verbose, offline, err)
			}
			return r.HighWaterBytes
		}
		online, mapped, offline := curve(false, false), curve(true, false), curve(false, true)
		if !slices.Equal(online, mapped) || !slices.Equal(online, offline) {
			t.Fatalf("%v: online %v, with source maps %v, offline %v", events, online, mapped, offline)
		}
	})
}
