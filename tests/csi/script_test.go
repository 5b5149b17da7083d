package csi_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"cilkmem/proto/cilkmempb"
	"cilkmem/tests/harness"
)

// The hook interfaces, by the names of their shims.
const (
	tapir      = "tapir"
	hasSpawned = "has-spawned"
	syncReg    = "sync-reg"
)

// linkFlags links a shim by hand.
func linkFlags(t *testing.T, shim string) []string {
	lib := filepath.Join(harness.Prefix(t), "lib")
	return []string{"-L", lib, "-Wl,--no-as-needed", "-lcilkmem", "-lcilkmem-csi-" + shim, "-Xlinker", "-rpath", "-Xlinker", lib}
}

// gcc builds a program or a library without the wrapper.
func gcc(t *testing.T, name string, arguments ...string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	harness.Command{Args: slices.Concat([]string{"gcc", "-o", path}, arguments)}.MustRun(t)
	return path
}

// A replayer is testdata/replay.c, calling the hooks of one interface.
type replayer string

func newReplayer(t *testing.T, hooks, shim string) replayer {
	macro := "-D" + strings.ToUpper(strings.ReplaceAll(hooks, "-", "_"))
	return replayer(gcc(t, "replay", append([]string{"testdata/replay.c", macro}, linkFlags(t, shim)...)...))
}

func (r replayer) run(t *testing.T, s *script) (*cilkmempb.Report, harness.Result) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "script")
	if err := os.WriteFile(path, []byte(s.text.String()), 0o600); err != nil {
		t.Fatal(err)
	}
	return harness.Command{Args: []string{string(r), path}, Env: []string{"CILKMEM_P=8"}}.Analyze(t)
}

func (r replayer) report(t *testing.T, s *script) *cilkmempb.Report {
	t.Helper()
	report, result := r.run(t, s)
	if report == nil || result.Status != 0 {
		t.Fatalf("status %d, signal %d, no report or no success:\n%s", result.Status, result.Signal, result.Stderr)
	}
	return report
}

// A script is a list of calls, written as a compiler for one interface would make them.
type script struct {
	hooks  string
	text   strings.Builder
	depth  uint64
	places int64
}

func (s *script) call(word string, id int64, region, bits uint64) {
	fmt.Fprintf(&s.text, "%s %d %d %d\n", word, id, region, bits)
}

func (s *script) region(number uint64) uint64 {
	if s.hooks == syncReg {
		return number
	}
	return 0x7ffc12345670 - 1024*s.depth + 4*number
}

func (s *script) enter() {
	s.depth++
	if s.hooks == tapir {
		s.call("func_entry", 0, 0, 1)
	} else {
		s.call("func_entry", 0, 0, 1<<8|1)
	}
}

func (s *script) leave() {
	s.call("func_exit", 0, 0, 1)
	s.depth--
}

func (s *script) sync(region uint64) {
	s.call("before_sync", 0, s.region(region), 0)
	s.call("after_sync", 0, s.region(region), 0)
}

func (s *script) beginTask(region, loopBit uint64) (place int64) {
	s.places++
	s.call("detach", s.places, s.region(region), loopBit)
	s.call("task", s.places, 0, loopBit)
	s.depth++
	return s.places
}

func (s *script) endTask(place int64, region, loopBit uint64) {
	s.depth--
	s.call("task_exit", place, s.region(region), loopBit)
	s.call("detach_continue", place, s.region(region), loopBit<<1)
}

func (s *script) burst(bytes int64) {
	s.call("alloc", bytes, 0, 0)
	s.call("free", bytes, 0, 0)
}

func (s *script) spawnBurst(region uint64, bytes int64) {
	place := s.beginTask(region, 0)
	s.burst(bytes)
	s.endTask(place, region, 0)
}

// trace writes the tokens of a trace up to the end of their scope, and returns the rest. A scope
// becomes a function, or else another sync region of the frame around it.
func (s *script) trace(tokens []string, region, loopBit uint64, inlined bool) []string {
	for len(tokens) > 0 {
		token := tokens[0]
		tokens = tokens[1:]
		switch {
		case token == ")" || token == "}" || token == "]":
			s.sync(region)
			return tokens
		case token == "|":
			s.sync(region)
		case token == "(":
			place := s.beginTask(region, loopBit)
			tokens = s.trace(tokens, 0, 0, inlined)
			s.endTask(place, region, loopBit)
		case token == "[":
			tokens = s.trace(tokens, region+1, 1, inlined)
		case token == "{" && inlined:
			tokens = s.trace(tokens, region+1, 0, inlined)
		case token == "{":
			s.enter()
			tokens = s.trace(tokens, 0, 0, inlined)
			s.leave()
		default:
			s.call(map[byte]string{'+': "alloc", '-': "free"}[token[0]], numbers(token[1:])[0], 0, 0)
		}
	}
	return nil
}

func scriptOf(hooks, trace string, inlined bool) *script {
	for _, mark := range strings.Split("(){}[]|", "") {
		trace = strings.ReplaceAll(trace, mark, " "+mark+" ")
	}
	s := &script{hooks: hooks}
	s.enter()
	s.trace(strings.Fields(trace+" }"), 0, 0, inlined)
	s.leave()
	return s
}

func numbers(text string) []int64 {
	var values []int64
	for _, digits := range strings.Fields(text) {
		value, err := strconv.ParseInt(digits, 0, 64)
		if err != nil {
			panic(err)
		}
		values = append(values, value)
	}
	return values
}

func warns(report *cilkmempb.Report, part string) bool {
	return slices.ContainsFunc(report.GetWarnings(), func(warning string) bool { return strings.Contains(warning, part) })
}
