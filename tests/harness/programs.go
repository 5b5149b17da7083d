package harness

import (
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"google.golang.org/protobuf/encoding/protojson"

	"cilkmem/proto/cilkmempb"
)

// Compile builds a source file through the wrapper, with gcc behind it, and returns the program.
func Compile(t testing.TB, source string, flags ...string) string {
	t.Helper()
	return CompileWith(t, []string{"CILKMEM_CC=gcc", "CILKMEM_CXX=g++"}, source, flags...)
}

// CompileWith is Compile with the given variables, which name the real compilers.
func CompileWith(t testing.TB, env []string, source string, flags ...string) string {
	t.Helper()
	wrapper := "cilkmem-c++"
	if filepath.Ext(source) == ".c" {
		wrapper = "cilkmem-cc"
	}
	program := filepath.Join(t.TempDir(), "program")
	Command{Args: slices.Concat([]string{Tool(t, wrapper), source, "-o", program}, flags), Env: env}.MustRun(t)
	return program
}

// Analyze runs the process, whatever its status, and returns its report, or nil if it wrote none.
func (c Command) Analyze(t testing.TB) (*cilkmempb.Report, Result) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "report.json")
	c.Env = append(slices.Clone(c.Env), "CILKMEM_OUT="+path)
	result := c.Run(t)
	if _, err := os.Stat(path); err != nil {
		return nil, result
	}
	return ReadReport(t, path), result
}

// Report runs a program that must succeed, with the given variables, and returns its report.
func Report(t testing.TB, program string, env ...string) *cilkmempb.Report {
	t.Helper()
	report, result := Command{Args: []string{program}, Env: env}.Analyze(t)
	if result.Status != 0 || report == nil {
		t.Fatalf("%s: status %d, signal %d, report written: %t\n%s%s",
			program, result.Status, result.Signal, report != nil, result.Stdout, result.Stderr)
	}
	return report
}

// ReadReport reads a JSON report.
func ReadReport(t testing.TB, path string) *cilkmempb.Report {
	t.Helper()
	report := &cilkmempb.Report{}
	content, err := os.ReadFile(path)
	if err == nil {
		err = protojson.Unmarshal(content, report)
	}
	if err != nil {
		t.Fatal(err)
	}
	return report
}

// A Sample is a program in tests/testdata/programs with its known figures.
type Sample struct {
	Name, Path string
	SerialPeak int64
	HighWater  []int64 // H(1) to H(8)
}

// Samples reads tests/testdata/programs/expected.tsv.
func Samples(t testing.TB) []Sample {
	t.Helper()
	folder := filepath.Join(Root(), "tests", "testdata", "programs")
	table, err := os.ReadFile(filepath.Join(folder, "expected.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	var samples []Sample
	for _, row := range strings.Split(strings.TrimSpace(string(table)), "\n")[1:] {
		columns := strings.Split(row, "\t")
		var figures []int64
		for _, digits := range strings.Fields(columns[1] + " " + columns[2]) {
			figure, err := strconv.ParseInt(digits, 10, 64)
			if err != nil {
				t.Fatal(err)
			}
			figures = append(figures, figure)
		}
		samples = append(samples, Sample{columns[0], filepath.Join(folder, columns[0]), figures[0], figures[1:]})
	}
	return samples
}
