package pprof_test

import (
	"bytes"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"cilkmem/goanalyzer/report/pprof"
	pb "cilkmem/proto/cilkmempb"
)

const source = `void step() {
  std::vector<char> scratch(100);
}
int main() { step(); }
`

// newReport has 100 bytes of scratch for each processor, a stdio buffer and start-up bytes.
func newReport(t *testing.T) *pb.Report {
	file := filepath.Join(t.TempDir(), "prog.cpp")
	if err := os.WriteFile(file, []byte(source), 0o644); err != nil {
		t.Fatal(err)
	}
	state := func(scratch int64) *pb.SourceMap {
		return &pb.SourceMap{StackBytes: []*pb.StackBytes{
			{Stack: 1, Bytes: scratch}, {Stack: 2, Bytes: 40}, {Stack: 0, Bytes: 7},
		}}
	}
	return &pb.Report{
		Mode: pb.Mode_MODE_EXACT, EarlyEnd: "the program aborted", Warnings: []string{"Other threads allocated."},
		Frames: []*pb.Frame{
			{Function: "std::vector::vector", File: "/usr/include/vector", Line: 9, Module: "/gone/prog", Address: 0x1100},
			{Function: "step", File: file, Line: 2, Module: "/gone/prog", Address: 0x1100, User: true},
			{Function: "main", File: file, Line: 4, Module: "/gone/prog", Address: 0x1100, User: true},
			{Module: "/gone/libc.so.6", Address: 0x2700},
			{Function: "_IO_file_doallocate", Module: "/gone/libc.so.6", Address: 0x7500},
		},
		Stacks:          []*pb.Stack{{}, {Frames: []uint32{0, 1, 2, 3}}, {Frames: []uint32{4, 3}}},
		SourceMaps:      []*pb.SourceMap{state(100), state(200), state(300)},
		SerialSourceMap: state(50),
	}
}

func export(t *testing.T, report *pb.Report, p int) string {
	var profile bytes.Buffer
	if err := pprof.Write(&profile, report, p); err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), "heap.pprof")
	if err := os.WriteFile(path, profile.Bytes(), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestGoToolPprof(t *testing.T) {
	report := newReport(t)
	serial, one, three := export(t, report, 0), export(t, report, 1), export(t, report, 3)
	empty := export(t, &pb.Report{SourceMaps: []*pb.SourceMap{{}}}, 1)
	for _, test := range []struct{ arguments, patterns []string }{
		{[]string{"-top", three}, []string{
			`of 347B total`, `300B .* 300B .* step \(inline\)`, ` 0 .* 300B .* main`, `40B .* _IO_file_doallocate`,
			`7B .* \(start-up\)`, `340B .* libc.so.6\+0x2700`, `worst case for p = 3`,
			`INCOMPLETE.*aborted`, `Other threads allocated`,
		}},
		{[]string{"-list", "step", three}, []string{`300B +300B +2: +std::vector<char> scratch`}},
		{[]string{"-top", "-diff_base", one, three}, []string{`accounting for 200B`, `200B .* step`}},
		{[]string{"-tags", three}, []string{`300B .*: std::vector::vector`, `40B .*: library`}},
		{[]string{"-top", serial}, []string{`of 97B total`, `serial peak`}},
		{[]string{"-top", empty}, []string{`of 0 total`}},
	} {
		output, err := exec.Command("go", append([]string{"tool", "pprof"}, test.arguments...)...).CombinedOutput()
		for _, pattern := range test.patterns {
			if err != nil || !regexp.MustCompile(pattern).Match(output) {
				t.Errorf("pprof %v: %v; no match for %q in\n%s", test.arguments, err, pattern, output)
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	noStack, noFrame := newReport(t), newReport(t)
	noStack.Stacks, noFrame.Frames = nil, nil
	for _, test := range []struct {
		report *pb.Report
		p      int
		want   string
	}{
		{newReport(t), 4, "covers 1 to 3"},
		{newReport(t), -1, "covers 1 to 3"},
		{&pb.Report{HighWaterBytes: []int64{1}}, 1, "CILKMEM_VERBOSE=1"},
		{&pb.Report{Failure: "unmatched spawn"}, 1, "unmatched spawn"},
		{noStack, 1, "no stack 1"},
		{noFrame, 1, "no frame 0"},
	} {
		if err := pprof.Write(io.Discard, test.report, test.p); err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("got %v, want an error with %q", err, test.want)
		}
	}
}
