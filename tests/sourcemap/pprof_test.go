package sourcemap

import (
	"fmt"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"cilkmem/tests/harness"
)

func TestGoToolPprof(t *testing.T) {
	folder := t.TempDir()
	run := func(words ...string) string {
		result := harness.Command{Args: words, Dir: folder}.MustRun(t)
		return result.Stdout + result.Stderr
	}
	pprof := strings.TrimSpace(run("go", "tool", "-n", "pprof")) // builds it, the first time

	stored := filepath.Join(folder, "report.pb")
	harness.Command{Args: []string{build(t, "unusual_stacks.c", "gcc -O2 -g")},
		Env: []string{"CILKMEM_VERBOSE=1", "CILKMEM_OUT=" + stored}}.MustRun(t)
	for _, p := range []string{"1", "3"} {
		run(harness.Tool(t, "cilkmem"), "report", stored, "-p", p, "--out", p+".pprof")
	}
	var total int64
	for _, c := range claimsOf(t, "unusual_stacks.c") {
		total += c.bytesAt(3)
	}

	for arguments, patterns := range map[string][]string{
		"-top 3.pprof": {
			fmt.Sprintf("of %dB total", total), "worst case for p = 3",
			`15000B .* 15000B .* task\n`, `10B .* 15010B .* on_fiber\n`,
		},
		"-list task 3.pprof":              {`15000B +15000B +\d+:OUTLINE void task`},
		"-top -diff_base 1.pprof 3.pprof": {`accounting for 10000B`, `10000B .* task\n`},
		"-tags 3.pprof":                   {`20B .*: strdup`},
	} {
		output := run(append([]string{pprof, "-unit=B", "-nodefraction=0"}, strings.Fields(arguments)...)...)
		for _, pattern := range patterns {
			if !regexp.MustCompile(pattern).MatchString(output) {
				t.Errorf("pprof %s: no match for %q in\n%s", arguments, pattern, output)
			}
		}
	}
}
