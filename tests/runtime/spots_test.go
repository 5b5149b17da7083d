package runtime_test

import (
	"os"
	"slices"
	"strings"
	"testing"

	"cilkmem/proto/cilkmempb"
	"cilkmem/tests/harness"
)

const megabyte = 1_000_000

// about allows a twentieth more than the bytes that the program's source gives.
func about(bytes int64) [2]int64 { return [2]int64{bytes, bytes + bytes/20} }

func TestBudgets(t *testing.T) {
	t.Parallel()
	table, err := os.ReadFile(source("budgets/expected.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range strings.Split(strings.TrimSpace(string(table)), "\n")[1:] {
		columns := strings.Split(row, "\t")
		t.Run(columns[0], func(t *testing.T) {
			t.Parallel()
			program := compile(t, "budgets/"+columns[0], "-Wl,--as-needed", "-ltbbmalloc")
			for limit, status := range map[string]int{columns[3]: 3, columns[4]: 0} {
				if limit == "-" {
					continue
				}
				result := command(t, program, "", "CILKMEM_P="+columns[1], "CILKMEM_"+columns[2]+"="+limit, "CILKMEM_EXIT_CODE=3").Run(t)
				if lines := strings.Count(result.Stderr, "\n"); result.Status != status || lines > 24 {
					t.Errorf("with a limit of %s, want status %d and one screen: %+v", limit, status, result)
				}
			}
		})
	}
}

func TestAllowancesForWorkers(t *testing.T) {
	t.Parallel()
	workers := compile(t, "workers.c")
	// At P = 8 there are seven further workers. A loop of 1024 is split 10 levels deep.
	pool, local := allowances{"per-worker": about(7 * megabyte)}, allowances{"thread-locals": about(7 * megabyte)}
	views := allowances{"reducers": {7 * 10 * megabyte, 7 * 14 * megabyte}}
	for scenario, want := range map[string]allowances{
		"free_list": pool, "pool_first_used_late": pool, "pool_beside_scratch": pool, "pool_beside_results": pool,
		"pool_like_results": pool, "pool_at_leaves": pool, "pool_in_inner_loop": pool, "pool_in_each_round": pool,
		"pool_around_inner_loop": pool, "pool_behind_a_pointer": pool, "slot_warmed_up": pool, "slot_is_a_table": pool,
		"pool_of_many_sizes": pool, "slot_grows": pool, "slot_in_one_spawn": {"per-worker": about(megabyte)},

		"slots_made_beforehand": {"worker-count": {0, 0}}, "every_row": nil, "every_tenth_row": nil,
		"rows_of_falling_size": nil, "merged_halves": nil, "two_tables": nil, "first_print_in_task": nil,
		"rows_that_ask_for_worker": nil, "one_empty_row": nil, "fill_in": nil,

		"thread_local_chain": local, "thread_local_warmed_up": local, "pthread_key": local,
		"thread_local_of_serial_code": nil, "thread_local_points_to_shared": nil, "thread_local_above_guard_page": nil,
		"thread_local_and_pool": {"per-worker": about(7 * megabyte), "thread-locals": about(7 * megabyte)},

		"views_larger_than_leftmost": views, "views_whose_identity_crashes": views, "views_filled_on_first_use": views,
		"views_of_a_list": {"reducers": {1, 100_000}}, "reducer_without_tasks": nil,
		// Two spawns lie above this loop.
		"views_in_heapless_task": {"reducers": {7 * 12 * megabyte, 7 * 16 * megabyte}},
	} {
		t.Run(scenario, func(t *testing.T) {
			for _, setting := range []string{"CILKMEM_VERBOSE=0", "CILKMEM_VERBOSE=1", "CILKMEM_SIZE=usable"} {
				report, result := command(t, workers, scenario, setting).Analyze(t)
				if result.Status != 0 || strings.Contains(result.Stdout, "a view was made") {
					t.Fatalf("%+v", result)
				}
				if setting != "CILKMEM_SIZE=usable" || scenario != "pool_like_results" {
					wantAllowances(t, report, want)
				}
			}
		})
	}

	t.Run("ignored", func(t *testing.T) {
		for ignore, status := range map[string]int{"": 3, "threads": 3, "Per_Worker, threads": 0, "all": 0} {
			result := command(t, workers, "free_list", "CILKMEM_M=2MB", "CILKMEM_EXIT_CODE=3", "CILKMEM_IGNORE="+ignore).Run(t)
			if result.Status != status || strings.Contains(result.Stderr, "Ignored, as asked") != (ignore != "") {
				t.Errorf("ignoring %q: %+v", ignore, result)
			}
		}
		if result := command(t, workers, "free_list", "CILKMEM_IGNORE=stacks").Run(t); result.Status != 2 {
			t.Errorf("an unknown kind is taken: %+v", result)
		}
	})

	t.Run("a trace answers for more processors", func(t *testing.T) {
		run := command(t, workers, "free_list", "CILKMEM_TRACE=run.trace")
		run.MustRun(t)
		harness.Command{Args: []string{harness.Tool(t, "cilkmem"), "analyze", "run.trace", "-p", "101", "-o", "r.json"}, Dir: run.Dir}.MustRun(t)
		wantAllowances(t, harness.ReadReport(t, run.Dir+"/r.json"), allowances{"per-worker": about(100 * megabyte)})
	})
}

func TestAllowancesInCxx(t *testing.T) {
	t.Parallel()
	containers := compile(t, "containers.cpp", "-std=c++17")
	// A pool takes up to twice what is drawn from it. Each of the appenders builds a megabyte, in a
	// block of up to twice that.
	pool := allowances{"per-worker": {7 * megabyte, 7 * 3 * megabyte}}
	appended, views := allowances{"reducers": {megabyte, 5 * megabyte}}, allowances{"reducers": {7 * 4 * megabyte, 7 * 30 * megabyte}}
	for scenario, want := range map[string]allowances{
		"cold_pool": pool, "warm_pool": pool, "warm_synchronized_pool": pool, "pool_in_each_task": nil,
		"static_table": nil, "static_table_and_buffer": {"per-worker": about(7 * megabyte)}, "exceptions": nil,
		"like_parlay": {"per-worker": about(7 << 20)}, "aligned_rows": nil,

		"appends_to_vector": appended, "appends_strings": appended, "appends_to_stream": appended,
		"appends_some_to_list": {"reducers": {1, megabyte}},
		"fills_set":            views, "scratch_grows": views, "scratch_grows_with_same_value": views,
	} {
		t.Run(scenario, func(t *testing.T) {
			report, result := command(t, containers, scenario).Analyze(t)
			if result.Status != 0 {
				t.Fatalf("%+v", result)
			}
			wantAllowances(t, report, want)
		})
	}
}

func TestAllowancesForThreadsAndChildren(t *testing.T) {
	t.Parallel()
	threads := build(t, "threads.c")
	of := func(bytes int64) allowances { return allowances{"threads": about(bytes)} }
	for scenario, want := range map[string]allowances{
		"allocates_throughout": of(5000), "resizes_our_block": of(100_000), "frees_our_blocks": nil, "allocates_nothing": nil,
		"runs_cilk_code": {"threads": {8 * 10, 8 * 24}}, "pool_of_five": of(5 * megabyte), "one_after_another": of(2 * megabyte),
		"each_leaves_a_result": of(5 * megabyte), "each_result_is_freed": of(megabyte), "started_by_tasks": of(8 * megabyte),
		"detached": of(5 * megabyte), "c11_threads": of(3 * megabyte), "maps": of(1 << 20), "produces_for_us": of(megabyte),
		"consumes_for_us": nil, "detach_themselves": {"threads": {8 * megabyte, 16 * megabyte}},

		"three_children": {"children": about(3 * megabyte)}, "children_in_turn": {"children": about(megabyte)},
		"child_runs_tasks": {"children": about(8000)}, "child_outlives_us": {"children": unbounded}, "fork_fails": nil,
	} {
		t.Run(scenario, func(t *testing.T) {
			for _, setting := range []string{"CILKMEM_VERBOSE=0", "CILKMEM_VERBOSE=1", "CILKMEM_SIZE=usable"} {
				report := threads.report(t, scenario, setting)
				// The C library keeps a few hundred bytes for the first thread that a task starts.
				report.BlindSpots = withoutSmall(report.BlindSpots, "per-worker")
				wantAllowances(t, report, want)
				if scenario == "consumes_for_us" && report.GetSerialPeakBytes() > megabyte+10_000 {
					t.Errorf("blocks that another thread freed stay counted: %d bytes", report.GetSerialPeakBytes())
				}
			}
		})
	}
	each(t, []string{"allocates_throughout", "runs_cilk_code", "frees_our_blocks", "resizes_our_block"}, func(t *testing.T, scenario string) {
		wantRise(t, threads.report(t, scenario), 1000)
	})
}

func TestNothingHidesInTasksWithoutHooks(t *testing.T) {
	t.Parallel()
	heapless := compile(t, "heapless.c")
	for scenario, want := range map[string][2]string{
		"undisturbed": {"fits", ""}, "exits": {"unknown", "incomplete"}, "jumps": {"unknown", "(longjmp)"},
		"allocates": {"unknown", "whose code shows no allocation"},
	} {
		report, result := command(t, heapless, scenario, "CILKMEM_M=1G").Analyze(t)
		if report.GetVerdict() != want[0] || !strings.Contains(result.Stderr, want[1]) {
			t.Errorf("%s: want %q, got %+v", scenario, want, result)
		}
	}
}

// A block with pages of its own goes back to the kernel. The small ones that a later task frees do not.
func TestArenaUseAfterALargeBlock(t *testing.T) {
	t.Parallel()
	doubts := compile(t, "doubts.c")
	for _, verbose := range []string{"CILKMEM_VERBOSE=0", "CILKMEM_VERBOSE=1"} {
		report, _ := command(t, doubts, "replaces_a_large_block", verbose).Analyze(t)
		uses := report.GetResidency().GetArenaUses()
		if len(uses) != 1 || uses[0].Bytes < 10*megabyte || uses[0].Bytes > 12*megabyte {
			t.Errorf("with %s, arenas are used by %v, and not by one strand of 10 MB", verbose, uses)
		}
	}
}

func TestOtherBlindSpots(t *testing.T) {
	t.Parallel()
	doubts := compile(t, "doubts.c")
	for scenario, want := range map[string]allowances{
		"asks_for_workers":    {"worker-count": {0, 0}},
		"maps_by_system_call": {"resident": {8 * 190 << 20, 8 * 220 << 20}},
		"lowers_own_limit":    {"failed-allocations": unbounded},
		"frees_before_sync":   {"per-worker": {1, 70}},
		"frees_in_sibling":    {"per-worker": {1, 140}},
		"frees_in_order":      nil,
	} {
		t.Run(scenario, func(t *testing.T) {
			report, result := command(t, doubts, scenario).Analyze(t)
			if result.Status != 0 {
				t.Fatalf("%+v", result)
			}
			wantAllowances(t, report, want)
		})
	}

	report, _ := command(t, doubts, "asks_for_workers", "CILKMEM_NWORKERS=3", "CILKMEM_M=1G").Analyze(t)
	if report.GetVerdict() != "unknown" || report.GetMaxProcessorsWithinLimit() != 3 {
		t.Errorf("told 3 workers: %q for up to %d", report.GetVerdict(), report.GetMaxProcessorsWithinLimit())
	}
	for env, workers := range map[string]string{
		"CILKMEM_P=5": "5\n", "CILKMEM_P=100000": "4096\n", "CILKMEM_NWORKERS=3": "3\n",
	} {
		if told := command(t, doubts, "asks_for_workers", env).MustRun(t).Stdout; told != workers {
			t.Errorf("with %s, the program is told %q", env, told)
		}
	}

	for scenario, ranNone := range map[string]bool{"lowers_own_limit": true, "asks_for_workers": false} {
		lines := strings.Split(command(t, doubts, scenario).MustRun(t).Stderr, "\n")
		if strings.Contains(lines[1], "No task ran") != ranNone {
			t.Errorf("%s: the summary opens with %q", scenario, lines[1])
		}
	}
}

func withoutSmall(spots []*cilkmempb.BlindSpot, kind string) []*cilkmempb.BlindSpot {
	return slices.DeleteFunc(spots, func(spot *cilkmempb.BlindSpot) bool { return spot.Kind == kind && spot.GetAllowanceBytes() < 10_000 })
}
