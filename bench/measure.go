package main

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/sys/unix"
)

// A variant is one way of running a kernel.
type variant struct {
	words []string
	env   []string
}

// onOneCore confines a variant to the first processor that we may use.
func (v variant) onOneCore() variant {
	var allowed unix.CPUSet
	_ = unix.SchedGetaffinity(0, &allowed)
	first := 0
	for allowed.Count() > 0 && !allowed.IsSet(first) {
		first++
	}
	return variant{append([]string{"taskset", "-c", strconv.Itoa(first)}, v.words...), v.env}
}

// A sample is what one run cost, in time or else in memory.
type sample struct {
	seconds    float64
	cpuSeconds float64 // of every thread and child
	mebibytes  float64
	stdout     string
}

// samples holds one variant's runs.
type samples []sample

// A meter runs programs in a scratch folder.
type meter struct {
	scratch string
	rounds  int
	// usesCPUClock takes the time on two idle cores to be the CPU time of the program's own thread,
	// or of all the others if that is more. It is for a machine that is not idle.
	usesCPUClock bool
	weighs       bool
}

// weighing returns a meter of memory.
func (m meter) weighing(rounds int) meter {
	m.weighs, m.rounds = true, min(m.rounds, rounds)
	return m
}

// alternate runs every variant once in each round, so that all share the machine's slow spells.
// The first is the plain build, whose output the others must repeat.
func (m meter) alternate(variants ...variant) ([]samples, error) {
	results := make([]samples, len(variants))
	for range m.rounds {
		for i, v := range variants {
			measured, err := m.run(v)
			if err != nil {
				return nil, err
			}
			results[i] = append(results[i], measured)
			if expected := results[0][0].stdout; !strings.Contains(measured.stdout, expected) {
				return nil, fmt.Errorf("%q printed %q in place of %q", v.words, measured.stdout, expected)
			}
		}
	}
	return results, nil
}

func (m meter) run(v variant) (sample, error) {
	// A direct child would start with this process's peak memory.
	memoryFile := filepath.Join(m.scratch, "memory")
	if m.weighs {
		v.words = slices.Concat([]string{"time", "-f", "%M", "-o", memoryFile}, v.words)
	}
	measured, err := m.time(v)
	if err != nil || !m.weighs {
		return measured, err
	}
	digits, err := os.ReadFile(memoryFile)
	if err != nil {
		return sample{}, err
	}
	kibibytes, err := strconv.ParseFloat(strings.TrimSpace(string(digits)), 64)
	return sample{mebibytes: kibibytes / 1024, stdout: measured.stdout}, err
}

func (m meter) time(v variant) (sample, error) {
	process := exec.Command(v.words[0], v.words[1:]...)
	process.Dir = m.scratch
	process.Env = append(slices.DeleteFunc(os.Environ(), func(entry string) bool {
		return strings.HasPrefix(entry, "CILKMEM_")
	}), v.env...)
	var stdout, stderr bytes.Buffer
	process.Stdout, process.Stderr = &stdout, &stderr
	started := time.Now()
	if err := process.Start(); err != nil {
		return sample{}, err
	}
	own, ownErr := awaitMainThread(process.Process.Pid)
	if err := process.Wait(); err != nil {
		return sample{}, fmt.Errorf("%q: %w\n%s", v.words, err, &stderr)
	}
	elapsed, all := time.Since(started), process.ProcessState.UserTime()+process.ProcessState.SystemTime()
	if !m.usesCPUClock {
		return sample{seconds: elapsed.Seconds(), cpuSeconds: all.Seconds(), stdout: stdout.String()}, nil
	}
	return sample{seconds: max(own, all-own).Seconds(), cpuSeconds: all.Seconds(), stdout: stdout.String()}, ownErr
}

// awaitMainThread waits for a process to end, and reads that thread's CPU time before it is reaped.
func awaitMainThread(pid int) (spent time.Duration, err error) {
	for err = unix.EINTR; errors.Is(err, unix.EINTR); {
		err = unix.Waitid(unix.P_PID, pid, new(unix.Siginfo), unix.WEXITED|unix.WNOWAIT, nil)
	}
	if err != nil {
		return 0, err
	}
	statistics, err := os.ReadFile(fmt.Sprintf("/proc/%d/schedstat", pid))
	if err == nil {
		_, err = fmt.Sscan(string(statistics), &spent)
	}
	return spent, err
}

// least gives the run that was disturbed the least, since noise only adds.
func (s samples) least(of func(sample) float64) float64 {
	least := math.Inf(1)
	for _, run := range s {
		least = min(least, of(run))
	}
	return least
}

func (s samples) seconds() float64 { return s.least(func(run sample) float64 { return run.seconds }) }

func (s samples) cpuSeconds() float64 {
	return s.least(func(run sample) float64 { return run.cpuSeconds })
}

func (s samples) slowdown(baseline samples) float64 { return s.seconds() / baseline.seconds() }

// slowdownOnOneCore is for runs that had one. Their CPU time is their wall time, less any disturbance.
func (s samples) slowdownOnOneCore(baseline samples) float64 {
	return s.cpuSeconds() / baseline.cpuSeconds()
}

func (s samples) extraMebibytes(baseline samples) float64 {
	return s.mostMebibytes() - baseline.mostMebibytes()
}

func (s samples) mostMebibytes() (most float64) {
	for _, run := range s {
		most = max(most, run.mebibytes)
	}
	return most
}
