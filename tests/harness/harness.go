// Package harness compiles and runs programs with an installed cilkmem, for the end-to-end tests.
package harness

import (
	"bytes"
	"context"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"
)

// timeout turns a hang into a failure.
const timeout = 5 * time.Minute

// Root returns the top of the checkout.
func Root() string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "..", "..")
}

// Prefix returns the installed tree under test: TEST_CILKMEM_PREFIX, or else build/install.
func Prefix(t testing.TB) string {
	t.Helper()
	prefix := os.Getenv("TEST_CILKMEM_PREFIX")
	if prefix == "" {
		prefix = filepath.Join(Root(), "build", "install")
	}
	if _, err := os.Stat(filepath.Join(prefix, "lib", "libcilkmem.so")); err != nil {
		t.Fatalf("no installed tree in %s: run scripts/build first, or scripts/test", prefix)
	}
	return prefix
}

// Tool returns the path of an installed command, such as cilkmem-cc.
func Tool(t testing.TB, name string) string {
	t.Helper()
	return filepath.Join(Prefix(t), "bin", name)
}

// Need skips the test unless the command is on PATH, and returns its path.
func Need(t testing.TB, command string) string {
	t.Helper()
	path, err := exec.LookPath(command)
	if err != nil {
		t.Skipf("skipped: %s is not installed", command)
	}
	return path
}

// A Command is a process to run. It inherits the environment without its CILKMEM_ variables.
type Command struct {
	Args  []string
	Env   []string
	Dir   string
	Stdin string
}

// A Result is how a process ended. Status is -1 if Signal ended it.
type Result struct {
	Stdout, Stderr string
	Status         int
	Signal         syscall.Signal
}

// Prepare returns the process, not yet started. It is killed when it hangs or the test ends.
func (c Command) Prepare(t testing.TB) *exec.Cmd {
	ctx, cancel := context.WithTimeout(t.Context(), timeout)
	t.Cleanup(cancel)
	process := exec.CommandContext(ctx, c.Args[0], c.Args[1:]...)
	for _, entry := range os.Environ() {
		if !strings.HasPrefix(entry, "CILKMEM_") {
			process.Env = append(process.Env, entry)
		}
	}
	process.Env = append(process.Env, c.Env...)
	process.Dir = c.Dir
	process.Stdin = strings.NewReader(c.Stdin)
	process.WaitDelay = 10 * time.Second
	return process
}

// Run runs the process, whatever its status.
func (c Command) Run(t testing.TB) Result {
	t.Helper()
	var stdout, stderr bytes.Buffer
	process := c.Prepare(t)
	process.Stdout, process.Stderr = &stdout, &stderr
	started := time.Now()
	err := process.Run()
	var failed *exec.ExitError
	if (err != nil && !errors.As(err, &failed)) || time.Since(started) >= timeout {
		t.Fatalf("%q did not run to its end: %v\n%s", c.Args, err, &stderr)
	}
	result := Result{Stdout: stdout.String(), Stderr: stderr.String(), Status: process.ProcessState.ExitCode()}
	if status := process.ProcessState.Sys().(syscall.WaitStatus); status.Signaled() {
		result.Signal = status.Signal()
	}
	return result
}

// MustRun runs the process and fails the test unless it succeeds.
func (c Command) MustRun(t testing.TB) Result {
	t.Helper()
	result := c.Run(t)
	if result.Status != 0 {
		t.Fatalf("%q: status %d, signal %d\n%s%s", c.Args, result.Status, result.Signal, result.Stdout, result.Stderr)
	}
	return result
}
