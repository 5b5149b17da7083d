package csi_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"cilkmem/tests/harness"
)

func readLines(t *testing.T, path string) []string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return strings.Split(strings.TrimSpace(string(text)), "\n")
}

// scriptOfLog converts the calls that Tapir/LLVM 8 made. The log has no ids.
func scriptOfLog(lines []string) *script {
	s := &script{hooks: tapir}
	for _, line := range lines {
		word, argument, _ := strings.Cut(line, " ")
		switch name, value, _ := strings.Cut(argument, "="); name {
		case "":
			s.call(word, 0, 0, 0)
		case "region":
			s.call(word, 0, uint64(numbers(value)[0]), 0)
		case "prop":
			s.call(word, 0, 0, uint64(numbers(value)[0]))
		default:
			s.call(word, numbers(name)[0], 0, 0)
		}
	}
	return s
}

func TestRecordedHooksGiveTheKnownFigures(t *testing.T) {
	t.Parallel()
	replay := newReplayer(t, tapir, tapir)
	replayed := 0
	for _, sample := range harness.Samples(t) {
		logs, _ := filepath.Glob("../testdata/csi-logs/" + sample.Name + ".O?.txt")
		for _, log := range logs {
			replayed++
			report := replay.report(t, scriptOfLog(readLines(t, log)))
			want := sample.HighWater
			if filepath.Base(log) == "loop_mixed.c.O0.txt" {
				// Nothing in the hooks tells this loop from a run of spawns.
				want = slices.Concat([]int64{5300}, want[1:])
				if !warns(report, "-O0") {
					t.Errorf("%s: too low, and the warnings are only %q", log, report.GetWarnings())
				}
			}
			if report.GetSerialPeakBytes() != sample.SerialPeak || !slices.Equal(report.GetHighWaterBytes(), want) {
				t.Errorf("%s: got %d and %d, want %d and %d",
					log, report.GetSerialPeakBytes(), report.GetHighWaterBytes(), sample.SerialPeak, want)
			}
		}
	}
	if replayed != 26 {
		t.Errorf("replayed %d logs, want 26", replayed)
	}
}

func TestVectorsThroughTheHooks(t *testing.T) {
	rows := readLines(t, "../testdata/vectors.tsv")[1:]
	for _, variant := range []struct {
		name, hooks string
		inlined     bool
		stride      int
	}{
		{"2.1 with scopes as regions", syncReg, true, 1},
		{"2.1 with scopes as functions", syncReg, false, 3},
		{"2.0", hasSpawned, true, 7},
		{"Tapir", tapir, false, 11},
	} {
		t.Run(variant.name, func(t *testing.T) {
			t.Parallel()
			replay := newReplayer(t, variant.hooks, variant.hooks)
			for i := 0; i < len(rows); i += variant.stride {
				columns := strings.Split(rows[i], "\t")
				report := replay.report(t, scriptOf(variant.hooks, columns[0], variant.inlined))
				got := append([]int64{report.GetSerialPeakBytes()}, report.GetHighWaterBytes()...)
				if want := numbers(columns[1] + " " + columns[2]); !slices.Equal(got, want) {
					t.Errorf("%s: got %d, want %d", columns[0], got, want)
				}
				if warns(report, "region") || warns(report, "-O0") || warns(report, "longjmp") {
					t.Errorf("%s: warned %q", columns[0], report.GetWarnings())
				}
			}
		})
	}
}
