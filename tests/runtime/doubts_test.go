package runtime_test

import "testing"

func TestOtherThreads(t *testing.T) {
	t.Parallel()
	threads := build(t, "threads.c")
	for scenario, warnings := range map[string][]string{
		"allocates_throughout": {"Other threads allocated"},
		"runs_cilk_code":       {"ran Cilk code", "Other threads allocated 7000000 bytes"},
		"frees_our_blocks":     {"Other threads freed"},
		"resizes_our_block":    {"Other threads allocated 100000 bytes"},
		"allocates_nothing":    nil,
	} {
		t.Run(scenario, func(t *testing.T) {
			report := threads.report(t, scenario)
			wantRise(t, report, 1000)
			wantWarnings(t, report, warnings...)
			wantWarnings(t, threads.report(t, scenario, "CILKMEM_SIZE=usable"), warnings...)
		})
	}

	budget := command(t, threads.analyzed, "runs_cilk_code", "CILKMEM_M=1G", "CILKMEM_EXIT_CODE=42")
	if result := budget.Run(t); result.Status != 42 {
		t.Errorf("unseen tasks pass a budget: %+v", result)
	}
}

func TestWarnings(t *testing.T) {
	t.Parallel()
	doubts := compile(t, "doubts.c")
	for scenario, warnings := range map[string][]string{
		"asks_for_workers":  {"worker count"},
		"maps_an_arena":     {"Resident memory"},
		"lowers_own_limit":  {"allocation failed"},
		"frees_before_sync": {"freed in parallel"},
		"frees_in_sibling":  {"freed in parallel"},
		"frees_in_order":    nil,
	} {
		t.Run(scenario, func(t *testing.T) {
			report, result := command(t, doubts, scenario).Analyze(t)
			if result.Status != 0 {
				t.Fatalf("%+v", result)
			}
			wantWarnings(t, report, warnings...)
		})
	}

	t.Run("uses_reducer", func(t *testing.T) {
		report, _ := command(t, compile(t, "reducer.c"), "uses_reducer").Analyze(t)
		wantCurve(t, report, eightTasks)
		wantWarnings(t, report, "reducers")
	})

	t.Run("keeps_scratch", func(t *testing.T) {
		report, _ := command(t, compile(t, "thread_local.c"), "keeps_scratch").Analyze(t)
		wantWarnings(t, report, "thread-local")
	})

	for env, workers := range map[string]string{
		"CILKMEM_P=5": "5\n", "CILKMEM_P=100000": "4096\n", "CILKMEM_NWORKERS=3": "3\n",
	} {
		if told := command(t, doubts, "asks_for_workers", env).MustRun(t).Stdout; told != workers {
			t.Errorf("with %s, the program is told %q", env, told)
		}
	}
}
