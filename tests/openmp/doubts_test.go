package openmp_test

import (
	"regexp"
	"strings"
	"testing"

	"cilkmem/goanalyzer/report"
	"cilkmem/tests/harness"
)

func wantUnknown(t *testing.T, command harness.Command, cause string) {
	t.Helper()
	r, result := command.Analyze(t)
	if r.GetVerdict() != report.Unknown || result.Status == 0 || !strings.Contains(result.Stderr, cause) {
		t.Errorf("want an unknown verdict that names %q: %+v", cause, result)
	}
}

func TestUnseenRuntimesNeverFit(t *testing.T) {
	t.Parallel()
	const cause = "whose work cilkmem did not see"
	wantUnknown(t, clang.build(t, "cases/static_loop.c").command(t, "", "OMP_TOOL=disabled"), cause)

	static := gcc.build(t, "cases/static_loop.c", "-Wl,--as-needed", libraryOf(t, "gcc", "libgomp.a"))
	wantUnknown(t, static.command(t, ""), cause)

	deep := gcc.build(t, "cases/plugin.c", "-include", harness.Root()+"/tests/openmp/testdata/deep_bind.h")
	if r, result := deep.command(t, "").Analyze(t); r.GetVerdict() == report.Fits {
		t.Errorf("with RTLD_DEEPBIND: %+v", result)
	}
}

func TestConstructsThatAreNotModelled(t *testing.T) {
	t.Parallel()
	wantUnknown(t, gcc.build(t, "target.c").command(t, ""), "a target region")
	wantUnknown(t, clang.build(t, "constructs.c").command(t, "league"), "a teams region")
}

func TestThreadsForThisMachineNeverFit(t *testing.T) {
	t.Parallel()
	program := gcc.build(t, "true_count.c")
	command := harness.Command{Args: []string{harness.Tool(t, "cilkmem"), "run", "-p", "2048", "--limit", "1T", "--exit-code", "3", "--", program.path}}
	wantUnknown(t, command, "listed this machine's own processors")
}

func TestSettingsOfTheRuntime(t *testing.T) {
	eachToolchain(t, func(t *testing.T, tools toolchain) {
		p := tools.build(t, "cases/static_loop.c")
		wantUnknown(t, p.command(t, "", "OMP_NUM_THREADS=2"), "OMP_NUM_THREADS=2")
		wantHeap(t, p.report(t, "", "OMP_NUM_THREADS=16"), 16, 16)
		for _, setting := range []string{"CILKMEM_MODE=approx", "OMP_DYNAMIC=true", "OMP_PROC_BIND=spread", "OMP_PLACES=cores", "OMP_WAIT_POLICY=active"} {
			t.Run(setting, func(t *testing.T) { wantHeap(t, p.report(t, "", setting), 8, 8) })
		}
	})
}

func TestEarlyEnds(t *testing.T) {
	eachToolchain(t, func(t *testing.T, tools toolchain) {
		p := tools.build(t, "constructs.c")
		r, _ := p.command(t, "exit_in_team").Analyze(t)
		if r.GetVerdict() != report.Unknown {
			t.Fatalf("got %v", r)
		}
		wantHeap(t, r, 16, 16)

		wantUnknown(t, p.command(t, "private_array", "OMP_STACKSIZE=1M"), "raise OMP_STACKSIZE")

		// Linux does not enforce this limit, so it stands for a small machine at no risk.
		small := p.command(t, "too_large")
		small.Args = append([]string{"sh", "-c", `ulimit -m 200000; exec "$@"`, "sh"}, small.Args...)
		wantUnknown(t, small, "memory")
	})
}

// TestEntryPoints fails when libgomp gains a way to start, divide or end work that we do not know.
func TestEntryPoints(t *testing.T) {
	t.Parallel()
	exports := func(library string) []string {
		return strings.Fields(harness.Command{Args: []string{"nm", "-D", "--defined-only", "-j", "--without-symbol-versions", library}}.MustRun(t).Stdout)
	}
	ours := map[string]bool{}
	for _, name := range exports(harness.Prefix(t) + "/lib/libcilkmem-openmp.so") {
		ours[name] = true
	}
	needless := regexp.MustCompile(`^GOMP_(` + strings.Join([]string{
		`loop_(ull_)?(ordered_|doacross_)?static_(start|next)`,                      // the same member always gets these chunks
		`(atomic|critical|critical_name)_(start|end)`, `ordered_end`, `doacross_.*`, // an order only rules states out
		`(loop|sections)_end_nowait`, `cancel|cancellation_point|taskyield|taskwait_depend_nowait`, // no phase ends
		`.*reduction_(un)?register|task_reduction_remap|scope_start|(add_|is_)?alloc|free`, // they go on to malloc
		`teams.*`, // on the host, one team runs after another
		`PLUGIN_.*|offload_.*|target_(data|end_data|update|enter_exit|map).*|interop`, // only for target regions
		`error|warning`,
	}, "|") + `)$`)
	for _, name := range exports(libraryOf(t, "gcc", "libgomp.so.1")) {
		if strings.HasPrefix(name, "GOMP_") && name[5] > '9' && !ours[name] && !needless.MatchString(name) {
			t.Errorf("%s is neither followed nor known to be needless", name)
		}
	}
}
