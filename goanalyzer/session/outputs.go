package session

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"cilkmem/goanalyzer/trace"
	"cilkmem/internal/outfile"
)

// openOutputs checks both paths before it touches either.
func (s *Session) openOutputs(command []string) (err error) {
	out, tracePath := s.settings.Out, s.settings.Trace
	unwritable := func(name, path string, cause error) error {
		return fmt.Errorf("%s=%q cannot be written: %w", name, path, cause)
	}
	var traceTarget *outfile.File
	if out != "" {
		if s.reportFile, err = checkOutput(s.ownPath(out), command); err != nil {
			return unwritable("CILKMEM_OUT", out, err)
		}
	}
	if tracePath != "" {
		if traceTarget, err = checkOutput(s.ownPath(tracePath), command); err != nil {
			return unwritable("CILKMEM_TRACE", tracePath, err)
		}
		if out != "" && traceTarget.Path == s.reportFile.Path {
			return fmt.Errorf("CILKMEM_OUT=%q and CILKMEM_TRACE=%q name the same file: use two paths", out, tracePath)
		}
		// An instrumented descendant replaces this file with its own, which ours then cannot harm.
		if s.traceFile, err = traceTarget.Create(); err != nil {
			return unwritable("CILKMEM_TRACE", tracePath, err)
		}
		s.trace = trace.NewWriter(s.traceFile, trace.Header{
			Command: command, UsableSize: s.settings.UsableSize, Preloaded: s.options.Preloaded,
		})
		s.checkTrace()
	}
	if out != "" {
		if err := s.reportFile.Remove(); err != nil {
			return unwritable("CILKMEM_OUT", out, err)
		}
	}
	return nil
}

// checkOutput protects the program and its input, since an old output is removed before main runs.
func checkOutput(path string, command []string) (*outfile.File, error) {
	if outfile.SameRegularFile(path, "/proc/self/exe") {
		return nil, errors.New("it is the program itself")
	}
	if slices.ContainsFunc(command, func(argument string) bool { return outfile.SameRegularFile(path, argument) }) {
		return nil, errors.New("it is also an argument of the program, and would be lost")
	}
	return outfile.Check(path)
}

// ownPath replaces %p by the process ID and %% by %. A nested process always gets its ID in the path.
func (s *Session) ownPath(pattern string) string {
	pid := strconv.Itoa(os.Getpid())
	path := strings.NewReplacer("%%", "%", "%p", pid).Replace(pattern)
	if !s.options.Nested || path != strings.ReplaceAll(pattern, "%%", "%") || path == os.DevNull {
		return path
	}
	extension := filepath.Ext(path)
	return strings.TrimSuffix(path, extension) + "." + pid + extension
}

// checkTrace gives up on a trace that cannot be written. The program and the analysis go on.
func (s *Session) checkTrace() {
	if err := s.trace.Err(); err != nil {
		s.closeTrace(err)
	}
}

func (s *Session) closeTrace(err error) {
	if err = cmp.Or(err, s.traceFile.Close()); err != nil {
		s.log.Error().Msgf("the trace is cut short: %v", err)
	} else {
		s.log.Info().Msgf("trace written to %q", s.traceFile.Name())
	}
	s.trace = nil
}
