package runtime_test

import (
	"testing"

	"cilkmem/proto/cilkmempb"
)

func TestMappingsAreCounted(t *testing.T) {
	t.Parallel()
	const unit = 1 << 16
	mappings := compile(t, "mappings.c")
	for scenario, units := range map[string]int64{
		"in_each_task": 3 * 8, "unmaps_the_middle": 11, "unmaps_across_a_hole": 13, "maps_over": 10, "remaps": 9,
		"opens_and_closes": 7, "moves_the_break": 6, "maps_zero_device": 2, "maps_shared": 2, "reads_a_file": 0,
		"many": 3001, "backs_a_pool": 1 + 8, "backs_a_pool_late": 1,
	} {
		t.Run(scenario, func(t *testing.T) {
			for _, verbose := range []string{"0", "1"} {
				report, result := command(t, mappings, scenario, "CILKMEM_VERBOSE="+verbose).Analyze(t)
				if got := report.GetHighWaterBytes(); len(got) != 8 || got[7] != units*unit {
					t.Fatalf("H = %v, want H(8) = %d\n%s", got, units*unit, result.Stderr)
				}
				wantAllowances(t, report, nil)
			}
		})
	}

	report, _ := command(t, mappings, "in_each_task", "CILKMEM_VERBOSE=1").Analyze(t)
	if site := report.GetSourceMaps()[7].GetSites()[0]; site.Function != "map" && site.Function != "in_each_task" || site.Bytes != 24*unit {
		t.Errorf("the mappings are charged to %v", site)
	}
	report, _ = command(t, mappings, "in_each_task", "CILKMEM_IGNORE=mmap").Analyze(t)
	wantCurve(t, report, make([]int64, 8))
	report, _ = command(t, mappings, "writes_a_file").Analyze(t)
	wantCurve(t, report, make([]int64, 8))
	wantAllowances(t, report, allowances{"mmap": {8 * unit, 8 * unit}})
}

func partOf(report *cilkmempb.Report, kind string) int64 {
	for _, part := range report.GetFootprintParts() {
		if part.Kind == kind {
			return part.Bytes
		}
	}
	return -1
}

func TestFootprintParts(t *testing.T) {
	t.Parallel()
	mappings := compile(t, "mappings.c")
	// The bounds are in MiB, at P = 8. The upper ones leave room for huge pages.
	for scenario, want := range map[string]struct {
		kind        string
		least, most int64
	}{
		"touches_little":            {"mappings", 8 * 8, 8 * 11},
		"discards_before_unmapping": {"mappings", 8 * 8, 8 * 8},
		"deep_tasks":                {"stacks", 8 * 2, 8*2 + 2},
		"deep_serial_code":          {"stacks", 5, 7},
		"large_caller":              {"stacks", 4, 6},
		"tiny_blocks":               {"allocator", 45, 50}, // 24 bytes more for each of 8 x 250,000
		"static_data":               {"static", 16, 21},
	} {
		t.Run(scenario, func(t *testing.T) {
			for _, verbose := range []string{"0", "1"} {
				report, result := command(t, mappings, scenario, "CILKMEM_VERBOSE="+verbose).Analyze(t)
				if bytes := partOf(report, want.kind); bytes < want.least<<20 || bytes > want.most<<20 || result.Status != 0 {
					t.Errorf("%s: %d bytes, want %d to %d MiB\n%s", want.kind, bytes, want.least, want.most, result.Stderr)
				}
				var sum int64
				for _, part := range report.GetFootprintParts() {
					sum += part.Bytes
				}
				if got := report.GetFootprintBytes(); len(got) != 8 || got[7] != sum || sum > (want.most+40)<<20 {
					t.Errorf("footprint = %v, and its parts add up to %d", got, sum)
				}
			}
		})
	}
}

func TestAllocatorsOwnEntryPoints(t *testing.T) {
	t.Parallel()
	for name, library := range map[string]string{
		"TBB": "-ltbbmalloc", "JEMALLOC": "-ljemalloc", "MIMALLOC": "-lmimalloc", "TCMALLOC": "-ltcmalloc_minimal", "NONE": "-lm",
	} {
		t.Run(name, func(t *testing.T) {
			report, result := command(t, compile(t, "own_entry_points.c", "-D"+name, "-Wl,--as-needed", library), "tasks").Analyze(t)
			if result.Status != 0 || report.GetSerialPeakBytes() > 3*megabyte+100_000 {
				t.Fatalf("the allocator's own mappings are counted too: %+v", result)
			}
			wantRise(t, report, 3*megabyte)
			report.BlindSpots = withoutSmall(report.BlindSpots, "per-worker")
			wantAllowances(t, report, nil)
		})
	}
}
