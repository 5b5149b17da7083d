// Package job joins the processes of one command into one report. docs/jobs.md has the rules.
//
// The first process leads the job. It leaves a mark in the environment that names a temporary
// folder, where every process adds to a log and the analyzed ones leave their reports.
package job

import (
	"fmt"
	"hash/fnv"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"

	"cilkmem/goanalyzer/settings"
)

// The flags of a mark.
const (
	// oneSummary means that the leader speaks for all.
	oneSummary = "one"
	// noSummary means that the leader only writes the report.
	noSummary = "none"
	// sites makes every process find out where it allocates. The C runtime looks for this word.
	sites = "sites"
)

// A mark is the value of CILKMEM_PARENT: the leader's process ID, the flags, the three claims and
// the folder, with colons between them.
type mark struct {
	leader           int
	flags            []string
	out, trace, rest claim
	folder           string
}

// A claim says which process was the first to have some settings. Its descendants only inherit them.
type claim struct {
	digest  uint64
	process int
}

func (c claim) String() string { return fmt.Sprintf("%x@%d", c.digest, c.process) }

// take makes the claim this process's if its settings differ, and reports whether it is.
func (c *claim) take(values ...string) bool {
	digest := fnv.New64a()
	fmt.Fprintf(digest, "%q", values)
	if digest.Sum64() != c.digest {
		*c = claim{digest.Sum64(), os.Getpid()}
	}
	return c.process == os.Getpid()
}

func (m mark) String() string {
	words := slices.Concat([]string{strconv.Itoa(m.leader)}, m.flags, []string{m.out.String(), m.trace.String(), m.rest.String(), m.folder})
	return strings.Join(words, ":")
}

func findMark(variables []string) (m mark) {
	i := slices.IndexFunc(variables, func(entry string) bool { return strings.HasPrefix(entry, settings.ParentName+"=") })
	if i < 0 {
		return m
	}
	head, path, hasFolder := strings.Cut(variables[i][len(settings.ParentName)+1:], ":/")
	if hasFolder {
		m.folder = "/" + path
	}
	words := strings.Split(head, ":")
	m.leader, _ = strconv.Atoi(words[0])
	claims := []*claim{&m.out, &m.trace, &m.rest}
	for _, word := range words[1:] {
		var c claim
		if _, err := fmt.Sscanf(word, "%x@%d", &c.digest, &c.process); err == nil && len(claims) > 0 {
			*claims[0], claims = c, claims[1:]
		} else {
			m.flags = append(m.flags, word)
		}
	}
	return m
}

// WithoutSummary is an entry for the environment of a new job, which then only writes its report.
const WithoutSummary = settings.ParentName + "=0:" + oneSummary + ":" + noSummary

// Origin is what the C runtime knows of a process as it starts.
type Origin struct {
	// Variables are NAME=value entries.
	Variables []string
	// Joins is true if the process is part of a job that another leads.
	Joins bool
	// Instrumented is true if it is linked with the runtime, and Preloaded if LD_PRELOAD names that.
	Instrumented, Preloaded bool
}

// A Place is the part that this process has in its job.
type Place struct {
	mark mark
	// Leads is true for the process that merges the job.
	Leads bool
	// Speaks is true if it prints a summary, writes a report and sets its exit status.
	Speaks bool
	// OwnsOut and OwnsTrace are false if that path is an ancestor's.
	OwnsOut, OwnsTrace bool
	// HasLog is for the runtime to set at the end. It makes the log only for a second process.
	HasLog bool
}

// Join finds this process's place. It makes the paths in s absolute, as a descendant may start in
// another folder.
func Join(s *settings.Settings, origin Origin) *Place {
	p := &Place{mark: findMark(origin.Variables), Leads: !origin.Joins}
	m := &p.mark
	s.Out, s.Trace = absolute(s.Out), absolute(s.Trace)
	if p.Leads && (m.leader != os.Getpid() || m.folder == "") {
		if m.leader != 0 {
			m.flags = nil // those of a job that has ended
		}
		// The kernel seeds this generator, so the name cannot be guessed. crypto/rand would slow every start.
		name := fmt.Sprintf("cilkmem-job-%016x%016x", rand.Uint64(), rand.Uint64())
		m.leader, m.folder = os.Getpid(), filepath.Join(TemporaryFolder(), name)
		if (origin.Preloaded || !origin.Instrumented) && !p.has(oneSummary) {
			m.flags = append(m.flags, oneSummary)
		}
	}
	if p.Leads && s.WantsSites() && !p.has(sites) {
		m.flags = append(m.flags, sites)
	}
	if !p.Leads && !origin.Instrumented {
		// A script's settings for one program also reach the tools that it runs.
		s.Out = ""
		if inherited := m.trace; inherited.take(s.Trace) {
			s.Trace = ""
		}
		return p
	}
	p.OwnsOut, p.OwnsTrace = m.out.take(s.Out), m.trace.take(s.Trace)
	ownsRest := m.rest.take(fmt.Sprint(s.Processors, s.Approximate, s.Limit, s.RAM, s.Ignored, s.ExitCode, s.UsableSize, s.Scheduler, s.Verbose))
	p.Speaks = p.Leads || !p.has(oneSummary) || p.OwnsOut || p.OwnsTrace || ownsRest
	return p
}

func (p *Place) has(flag string) bool { return slices.Contains(p.mark.flags, flag) }

// SpeaksForAll reports whether the others leave their summaries and paths to this process.
func (p *Place) SpeaksForAll() bool { return p.Leads && p.has(oneSummary) }

// HidesSummary reports whether this process is to write only the report.
func (p *Place) HidesSummary() bool { return p.Leads && p.has(noSummary) }

// Exports returns the entries that descendants must find in their environment.
func (p *Place) Exports(s settings.Settings) (entries []string) {
	if !p.Speaks {
		return nil
	}
	if s.Out != "" {
		entries = append(entries, settings.OutName+"="+s.Out)
	}
	if s.Trace != "" {
		entries = append(entries, settings.TraceName+"="+s.Trace)
	}
	return append(entries, settings.ParentName+"="+p.mark.String())
}

// absolute takes a path in which % is special.
func absolute(pattern string) string {
	directory, err := unix.Getwd()
	if err != nil || pattern == "" || filepath.IsAbs(pattern) {
		return pattern
	}
	return strings.TrimSuffix(strings.ReplaceAll(directory, "%", "%%"), "/") + "/" + pattern
}

// TemporaryFolder returns where to keep files for a while. It passes over a TMPDIR that is gone,
// as one handed down from a login node may be.
func TemporaryFolder() string {
	for _, folder := range []string{os.TempDir(), "/tmp", "/dev/shm"} {
		if filepath.IsAbs(folder) && unix.Access(folder, unix.W_OK|unix.X_OK) == nil {
			return folder
		}
	}
	directory, _ := unix.Getwd()
	return directory
}
