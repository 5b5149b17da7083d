package tracetest

import (
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"cilkmem/goanalyzer/event"
)

// A Vector is a trace in the text notation with answers enumerated from the definition.
type Vector struct {
	Trace      string
	SerialPeak int64
	HighWater  []int64 // H(1) to H(8)
	WorkFirst  []int64
}

// Want returns the vector's curve for a scheduler.
func (v Vector) Want(s event.Scheduler) []int64 {
	if s == event.WorkFirst {
		return v.WorkFirst
	}
	return v.HighWater
}

// Events returns the vector's stream.
func (v Vector) Events() []event.Event { return MustParse(v.Trace).Events() }

// Schedulers lists every scheduler.
func Schedulers() []event.Scheduler { return []event.Scheduler{event.AnyScheduler, event.WorkFirst} }

// Vectors loads tests/testdata/vectors.tsv.
func Vectors(t testing.TB) []Vector {
	t.Helper()
	_, here, _, _ := runtime.Caller(0)
	text, err := os.ReadFile(filepath.Join(filepath.Dir(here), "../../../tests/testdata/vectors.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	var vectors []Vector
	for _, line := range strings.Split(strings.TrimSpace(string(text)), "\n")[1:] {
		fields := strings.Split(line, "\t")
		if len(fields) != 4 {
			t.Fatalf("vectors.tsv: %d fields in %q", len(fields), line)
		}
		vectors = append(vectors,
			Vector{fields[0], numbers(t, fields[1])[0], numbers(t, fields[2]), numbers(t, fields[3])})
	}
	if len(vectors) == 0 {
		t.Fatal("vectors.tsv holds no vectors")
	}
	return vectors
}

func numbers(t testing.TB, text string) []int64 {
	var values []int64
	for _, word := range strings.Fields(text) {
		value, err := strconv.ParseInt(word, 10, 64)
		if err != nil {
			t.Fatal(err)
		}
		values = append(values, value)
	}
	return values
}
