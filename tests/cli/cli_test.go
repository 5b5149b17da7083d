// Package cli_test runs the installed cilkmem command through the scripts in testdata/scripts.
package cli_test

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"syscall"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"cilkmem/internal/version"
	"cilkmem/tests/harness"
)

// signalStatusBase is what shells add to a signal's number.
const signalStatusBase = 128

func TestScripts(t *testing.T) {
	testdata, err := filepath.Abs("testdata")
	if err != nil {
		t.Fatal(err)
	}
	programs := t.TempDir()
	for _, name := range []string{"blocks", "rows"} {
		built := harness.Compile(t, filepath.Join(testdata, "programs", name+".c"), "-O1", "-g")
		if err := os.Rename(built, filepath.Join(programs, name)); err != nil {
			t.Fatal(err)
		}
	}
	prefix := harness.Prefix(t)
	path := filepath.Join(prefix, "bin") + ":" + programs + ":" + os.Getenv("PATH")
	testscript.Run(t, testscript.Params{
		Dir: filepath.Join(testdata, "scripts"),
		Setup: func(env *testscript.Env) error {
			env.Vars = append(env.Vars, "PATH="+path, "PREFIX="+prefix, "PROGRAMS="+programs, "TESTDATA="+testdata,
				"VERSION="+version.Number, "CILKMEM_CC=gcc", "HOME="+env.WorkDir)
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"status": expectStatus},
	})
}

// expectStatus is the command `status N PROGRAM ARGUMENT...`, with N as a shell would give it.
func expectStatus(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) < 2 {
		ts.Fatalf("usage: status N PROGRAM ARGUMENT...")
	}
	status := 0
	err := ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		status = exit.ExitCode()
		if wait := exit.Sys().(syscall.WaitStatus); wait.Signaled() {
			status = signalStatusBase + int(wait.Signal())
		}
	} else {
		ts.Check(err)
	}
	if strconv.Itoa(status) != args[0] {
		ts.Fatalf("status %d, want %s", status, args[0])
	}
}
