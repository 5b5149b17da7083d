package session

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"cilkmem/goanalyzer/analysis"
	"cilkmem/goanalyzer/callstack"
	"cilkmem/goanalyzer/event"
	"cilkmem/goanalyzer/notation"
	"cilkmem/goanalyzer/outcome"
	"cilkmem/goanalyzer/report"
	"cilkmem/goanalyzer/settings"
	"cilkmem/goanalyzer/trace"
	"cilkmem/proto/cilkmempb"
)

const (
	inTurn     = "+90 -90 +90 -90"
	inParallel = "(+90 -90) (+90 -90)"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// parse takes settings without their CILKMEM_ prefix.
func parse(t testing.TB, variables string) settings.Settings {
	t.Helper()
	s, err := settings.FromEnvironment(strings.Fields("CILKMEM_" + strings.ReplaceAll(variables, " ", " CILKMEM_")))
	must(t, err)
	return s
}

func start(t testing.TB, variables string, o Options, program string) (*Session, *strings.Builder) {
	t.Helper()
	stderr := &strings.Builder{}
	o.Stderr = stderr
	s, err := Start(parse(t, variables), o)
	must(t, err)
	must(t, notation.Read(strings.NewReader(program), s))
	return s, stderr
}

func readReport(t *testing.T, path string) *cilkmempb.Report {
	t.Helper()
	file, err := os.Open(path)
	must(t, err)
	defer file.Close()
	r, err := report.Read(file)
	must(t, err)
	return r
}

func analyzeTrace(t *testing.T, path string) *cilkmempb.Report {
	t.Helper()
	file, err := os.Open(path)
	must(t, err)
	defer file.Close()
	reader, err := trace.NewReader(file)
	must(t, err)
	a := analysis.New(parse(t, "P=2 VERBOSE=1"), analysis.Options{})
	o, err := reader.Replay(a)
	must(t, err)
	return a.Report(o)
}

func wantFiles(t *testing.T, want ...string) {
	t.Helper()
	if got, _ := filepath.Glob("*"); !slices.Equal(got, want) {
		t.Errorf("the files are %q, want %q", got, want)
	}
}

func TestBudgets(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, c := range []struct {
		variables, program string
		outcome            outcome.Outcome
		status             int
		mayExceed          bool
		fitting            int64
	}{
		{"P=2 M=100", inTurn, outcome.Outcome{}, 0, false, 2},
		{"P=2 M=100", inParallel, outcome.Outcome{}, 9, true, 1},
		{"P=2 M=100", inParallel, outcome.Outcome{ExitStatus: 4}, 4, true, 1},
		{"P=2 M=180", inParallel, outcome.Outcome{}, 0, false, 2},
		{"P=2 M=100 MODE=approx", inParallel, outcome.Outcome{}, 9, true, 0},
		{"P=2^40 M=360 MODE=approx", inParallel, outcome.Outcome{}, 0, false, 0},
		{"P=2 M=1G MODE=approx", inTurn, outcome.Outcome{EarlyEnd: "_exit"}, 9, true, 0},
		{"P=2 M=1G", inTurn, outcome.Outcome{EarlyEnd: "_exit"}, 9, true, 0},
		{"P=2 M=1G", inTurn, outcome.Outcome{Failure: "bad hooks"}, 9, true, 0},
		{"P=2 M=1G", "", outcome.Outcome{AllocatorUnseen: true}, 9, true, 0},
		{"P=2 M=1G", inTurn, outcome.Outcome{Uninstrumented: true}, 9, true, 1},
		{"P=2 M=1G MODE=approx", inTurn, outcome.Outcome{Uninstrumented: true}, 9, true, 1},
		{"P=1 M=1G", inTurn, outcome.Outcome{Uninstrumented: true}, 0, false, 1},
		{"P=2", inTurn, outcome.Outcome{EarlyEnd: "_exit"}, 0, false, 0},
	} {
		s, _ := start(t, c.variables+" EXIT_CODE=9 OUT=r.pb", Options{}, c.program)
		status := s.Finish(c.outcome)
		if r := readReport(t, "r.pb"); status != c.status || r.MayExceedLimit != c.mayExceed || r.MaxProcessorsWithinLimit != c.fitting {
			t.Errorf("%+v: status %d and %v", c, status, r)
		}
	}
}

func TestStaleReportGoesAtOnceAndChdirLosesNothing(t *testing.T) {
	home := t.TempDir()
	t.Chdir(home)
	must(t, os.WriteFile("r.json", []byte("stale"), 0o666))
	s, _ := start(t, "P=2 OUT=r.json", Options{}, inParallel)
	wantFiles(t)
	t.Chdir(t.TempDir())
	s.Finish(outcome.Outcome{})
	if r := readReport(t, filepath.Join(home, "r.json")); !slices.Equal(r.HighWaterBytes, []int64{90, 180}) || !r.Complete {
		t.Errorf("got %v", r)
	}
}

func TestBadPathStopsTheRunAndHarmsNothing(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.WriteFile("old.pb", nil, 0o666))
	must(t, os.Symlink("old.pb", "same"))
	for variables, want := range map[string]string{
		"OUT=no/r.pb TRACE=old.pb": `CILKMEM_OUT="no/r.pb" cannot be written`,
		"OUT=old.pb TRACE=no/t":    `CILKMEM_TRACE="no/t" cannot be written`,
		"OUT=old.pb TRACE=same":    "name the same file",
	} {
		if _, err := Start(parse(t, variables), Options{Stderr: io.Discard}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: error %v, want %q", variables, err, want)
		}
		wantFiles(t, "old.pb", "same")
	}
}

func TestOutputIsNeverTheProgram(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.WriteFile("input.json", []byte("{}"), 0o666))
	for path, want := range map[string]string{"/proc/self/exe": "the program itself", "./input.json": "also an argument"} {
		if _, err := checkOutput(path, []string{"prog", "input.json"}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: error %v, want %q", path, err, want)
		}
	}
}

func TestProcessIDInPaths(t *testing.T) {
	for _, c := range []struct {
		pattern string
		nested  bool
		want    string
	}{
		{"r-%p.csv", false, "r-PID.csv"}, {"r-%p.csv", true, "r-PID.csv"}, {"r.v1.csv", true, "r.v1.PID.csv"},
		{"%%p.csv", false, "%p.csv"}, {"%%p.csv", true, "%p.PID.csv"},
	} {
		t.Chdir(t.TempDir())
		s, _ := start(t, "OUT="+c.pattern, Options{Nested: c.nested}, inTurn)
		s.Finish(outcome.Outcome{})
		wantFiles(t, strings.ReplaceAll(c.want, "PID", fmt.Sprint(os.Getpid())))
	}
}

func TestScriptKeepsWhatItsInstrumentedChildWrote(t *testing.T) {
	t.Chdir(t.TempDir())
	const variables = "P=2 OUT=r.json TRACE=t"
	script, stderr := start(t, variables, Options{Preloaded: true}, "+7")
	child, _ := start(t, variables, Options{}, inParallel)
	child.Finish(outcome.Outcome{})
	script.Finish(outcome.Outcome{Uninstrumented: true})
	for _, r := range []*cilkmempb.Report{readReport(t, "r.json"), analyzeTrace(t, "t")} {
		if !slices.Equal(r.HighWaterBytes, []int64{90, 180}) {
			t.Errorf("got %v", r)
		}
	}
	if text := stderr.String(); !strings.Contains(text, "7 bytes") || !strings.Contains(text, "the serial peak is all") || strings.Contains(text, "error") {
		t.Errorf("the script printed:\n%s", text)
	}
}

func TestKilledRunLeavesATraceWithSites(t *testing.T) {
	t.Chdir(t.TempDir())
	s, _ := start(t, "OUT=r.json TRACE=t", Options{}, "")
	s.DefineSite(callstack.Stack{{File: "a.c", Line: 3, User: true}})
	s.Feed([]event.Event{{Op: event.Spawn, Arg: 2}, {Arg: 1, Total: 64, Peak: 64}})
	s.Idle()
	wantFiles(t, "t")
	if r := analyzeTrace(t, "t"); r.Complete || r.HighWaterBytes[1] != 64 || r.SourceMaps[1].Sites[0].Line != 3 {
		t.Errorf("got %v", r)
	}
}

func TestFullDiskCostsOnlyTheFiles(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.Symlink("/dev/full", "r.json"))
	for _, variables := range []string{"OUT=r.json TRACE=t", "OUT=r.pb TRACE=/dev/full"} {
		s, stderr := start(t, variables, Options{}, inParallel)
		s.Idle()
		status, text := s.Finish(outcome.Outcome{ExitStatus: 5}), stderr.String()
		if status != 5 || strings.Count(text, "cilkmem: error: ") != 1 || !strings.Contains(text, "no space left") ||
			!strings.Contains(text, " 180\n") {
			t.Errorf("%s: status %d and:\n%s", variables, status, text)
		}
	}
	for _, r := range []*cilkmempb.Report{analyzeTrace(t, "t"), readReport(t, "r.pb")} {
		if !r.Complete || r.HighWaterBytes[1] != 180 {
			t.Errorf("the file that could be written holds %v", r)
		}
	}
}

func TestPanicGivesAMessageAndNoFigure(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, fault := range map[string]event.Event{
		"while feeding": {Op: event.EndChild},
		"at the end":    {Op: event.Spawn, Arg: 1},
	} {
		s, stderr := start(t, "VERBOSE=1 OUT=r.json M=1G EXIT_CODE=9", Options{}, inParallel)
		s.Feed([]event.Event{fault})
		s.Feed([]event.Event{{Total: 5, Peak: 5}})
		status, r := s.Finish(outcome.Outcome{}), readReport(t, "r.json")
		if status != 9 || r.Complete || r.SerialPeakBytes != nil || len(r.HighWaterBytes) > 0 ||
			!strings.Contains(stderr.String(), "No figures: cilkmem's analyzer hit an internal error") {
			t.Errorf("%s: status %d, %v and:\n%s", name, status, r, stderr)
		}
	}
}

func TestWarningsAboutSettingsComeFirstAndAreStored(t *testing.T) {
	t.Chdir(t.TempDir())
	s, stderr := start(t, "OUT=r.json PP=4", Options{}, inTurn)
	if !strings.HasPrefix(stderr.String(), `cilkmem: warning: "CILKMEM_PP" is not a setting`) {
		t.Errorf("at the start: %q", stderr)
	}
	s.Finish(outcome.Outcome{})
	if r := readReport(t, "r.json"); len(r.Warnings) != 1 || strings.Count(stderr.String(), "CILKMEM_PP") != 1 {
		t.Errorf("stored %q and printed:\n%s", r.Warnings, stderr)
	}
}

func BenchmarkMillionProcessors(b *testing.B) {
	b.Chdir(b.TempDir())
	for _, format := range []string{"txt", "pb", "json", "csv", "html"} {
		b.Run(format, func(b *testing.B) {
			for b.Loop() {
				s, _ := start(b, "P=2^20 OUT=r."+format, Options{}, inParallel)
				s.Finish(outcome.Outcome{})
			}
		})
	}
}
