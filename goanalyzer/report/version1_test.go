package report_test

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"google.golang.org/protobuf/proto"

	"cilkmem/goanalyzer/report"
	"cilkmem/proto/cilkmempb"
)

// version1Reports is what the files in testdata/version1 hold. Between them they use every field
// and enum value of release 1.0.0. Never write those files again: every release must open them.
func version1Reports() map[string]*cilkmempb.Report {
	state := func(p, rowBytes int64) *cilkmempb.SourceMap {
		return &cilkmempb.SourceMap{
			Processors: p,
			Sites: []*cilkmempb.Site{
				{File: "src/café.c", Line: 13, Function: "row", Bytes: rowBytes},
				{Function: "fopen", Bytes: 472, Origin: cilkmempb.Origin_ORIGIN_LIBRARY, Module: "libc.so.6", Address: 0x761a0},
				{Bytes: 28, Origin: cilkmempb.Origin_ORIGIN_STARTUP},
			},
			StackBytes: []*cilkmempb.StackBytes{{Stack: 0, Bytes: rowBytes}, {Stack: 1, Bytes: 472}, {Stack: 2, Bytes: 28}},
		}
	}
	return map[string]*cilkmempb.Report{
		"exact": {
			FormatVersion: 1, ToolVersion: "1.0.0", Command: []string{"./prog", "two words"},
			Mode: cilkmempb.Mode_MODE_EXACT, Scheduler: cilkmempb.Scheduler_SCHEDULER_WORK_FIRST,
			SizeSource: cilkmempb.SizeSource_SIZE_SOURCE_USABLE, Processors: 3, Complete: true,
			Warnings:        []string{"The program forked."},
			SerialPeakBytes: new(int64(5_000_000_500)), HighWaterBytes: []int64{5_000_000_500, 10_000_000_500, 15_000_000_500},
			LimitBytes: 12_000_000_000, MayExceedLimit: true, MaxProcessorsWithinLimit: 2,
			SourceMaps:      []*cilkmempb.SourceMap{state(1, 5e9), state(2, 10e9), state(3, 15e9)},
			SerialSourceMap: state(0, 5e9),
			Stacks:          []*cilkmempb.Stack{{Frames: []uint32{0, 1}}, {Frames: []uint32{2}}, {}},
			Frames: []*cilkmempb.Frame{
				{Function: "row", File: "src/café.c", Line: 13, Module: "prog", Address: 0x1189, User: true},
				{Function: "main", File: "src/main.c", Line: 40, Module: "prog", Address: 0x1204, User: true},
				{Function: "fopen", Module: "libc.so.6", Address: 0x761a0},
			},
		},
		"incomplete": {
			FormatVersion: 1, ToolVersion: "1.0.0", Mode: cilkmempb.Mode_MODE_APPROX, Processors: 1 << 40,
			EarlyEnd: "the program was ended by SIGTERM", ExitStatus: 143, AllocatorUnseen: true,
			SerialPeakBytes: new(int64(0)), LimitBytes: 1 << 30, MayExceedLimit: true,
		},
		"failed": {
			FormatVersion: 1, ToolVersion: "1.0.0", Mode: cilkmempb.Mode_MODE_SERIAL, Processors: 1,
			Failure: "a task ends that never began",
		},
	}
}

func TestVersion1ReportsOpenWhole(t *testing.T) {
	for name, want := range version1Reports() {
		for _, extension := range []string{".pb", ".json"} {
			stored, err := os.ReadFile(filepath.Join("testdata", "version1", name+extension))
			if err != nil {
				t.Fatal(err)
			}
			got, err := report.Read(bytes.NewReader(stored))
			if err != nil || !proto.Equal(got, want) {
				t.Fatalf("%s%s: got %v, %v\nwant %v", name, extension, got, err, want)
			}
		}
	}
}
