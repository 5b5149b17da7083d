package pprof_test

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/google/pprof/profile"

	"cilkmem/goanalyzer/report/pprof"
	pb "cilkmem/proto/cilkmempb"
)

// newReport has 100 bytes of scratch for each processor, a stdio buffer and start-up bytes.
func newReport() *pb.Report {
	const file = "/src/prog.cpp"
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

// describe exports a state and reads it back, as its comments and then a line for each sample.
// Calls inlined at one address are joined by "/".
func describe(t *testing.T, report *pb.Report, p int) []string {
	var data bytes.Buffer
	if err := pprof.Write(&data, report, p); err != nil {
		t.Fatal(err)
	}
	parsed, err := profile.Parse(&data)
	if err != nil {
		t.Fatal(err)
	}
	lines := parsed.Comments
	for _, sample := range parsed.Sample {
		text := fmt.Sprint(sample.Value[0], sample.Label["origin"], sample.Label["through"])
		for _, location := range sample.Location {
			var calls []string
			for _, line := range location.Line {
				calls = append(calls, fmt.Sprintf("%s:%d", line.Function.Name, line.Line))
			}
			text += " " + strings.Join(calls, "/")
		}
		lines = append(lines, text)
	}
	return lines
}

func TestSamples(t *testing.T) {
	for p, test := range map[int]struct{ title, scratch string }{0: {"serial peak", "50"}, 3: {"worst case for p = 3", "300"}} {
		want := []string{
			"cilkmem: " + test.title,
			"INCOMPLETE: the run ended early: the program aborted",
			"Warning: Other threads allocated.",
			test.scratch + " [program] [std::vector::vector] step:2/main:4 libc.so.6+0x2700:0",
			"40 [library] [] _IO_file_doallocate:0 libc.so.6+0x2700:0",
			"7 [start-up] [] (start-up):0",
		}
		if got := describe(t, newReport(), p); !slices.Equal(got, want) {
			t.Errorf("p = %d:\n got %q\nwant %q", p, got, want)
		}
	}
	empty := &pb.Report{Complete: true, SourceMaps: []*pb.SourceMap{{}}}
	if got := describe(t, empty, 1); !slices.Equal(got, []string{"cilkmem: worst case for p = 1"}) {
		t.Errorf("an empty state gives %q", got)
	}
}

func TestRefusals(t *testing.T) {
	noStack, noFrame := newReport(), newReport()
	noStack.Stacks, noFrame.Frames = nil, nil
	for _, test := range []struct {
		report *pb.Report
		p      int
		want   string
	}{
		{newReport(), 4, "covers 1 to 3"},
		{newReport(), -1, "covers 1 to 3"},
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
