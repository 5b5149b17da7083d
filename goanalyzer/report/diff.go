package report

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"

	"cilkmem/proto/cilkmempb"
)

// change is what one line holds in two states.
type change struct {
	label string
	// function is empty, or the words " in NAME".
	function      string
	before, after int64
}

func (c *change) growth() int64 { return c.after - c.before }

// compareMaps returns the lines that differ, most growth first. Lines are matched by label, so that
// two builds in different directories can be compared.
func compareMaps(labels labeller, before, after *cilkmempb.SourceMap) []*change {
	byLabel := map[string]*change{}
	find := func(site *cilkmempb.Site) *change {
		label := labels.label(site)
		if byLabel[label] == nil {
			byLabel[label] = &change{label: label}
			if site.File != "" && site.Function != "" {
				byLabel[label].function = " in " + Printable(site.Function)
			}
		}
		return byLabel[label]
	}
	for _, site := range after.Sites {
		find(site).after += site.Bytes
	}
	for _, site := range before.Sites {
		find(site).before += site.Bytes
	}
	changes := slices.SortedFunc(maps.Values(byLabel), func(a, b *change) int {
		return cmp.Or(cmp.Compare(b.growth(), a.growth()), cmp.Compare(a.label, b.label))
	})
	return slices.DeleteFunc(changes, func(c *change) bool { return c.growth() == 0 })
}

func (p page) changes(changes []*change) {
	if len(changes) == 0 {
		p.line("  No line changes.")
	}
	for _, c := range changes {
		p.line("  [%s]: %+d bytes (%d -> %d)%s", c.label, c.growth(), c.before, c.after, c.function)
	}
}

func (p page) difference(what string, before, after int64) {
	p.line("%s: %d -> %d bytes, %s", what, before, after, signedSize(after-before))
}

func signedSize(bytes int64) string {
	switch {
	case bytes == 0:
		return "no change"
	case bytes < 0:
		return size(-bytes) + " less"
	default:
		return size(bytes) + " more"
	}
}

// WriteGrowth lists the lines whose bytes differ between two processor counts of one report.
func WriteGrowth(w io.Writer, r *cilkmempb.Report, from, to int64) error {
	if err := checkMapped(r); err != nil {
		return err
	}
	if err := cmp.Or(CheckProcessors(r, from), CheckProcessors(r, to)); err != nil {
		return err
	}
	out := page{bufio.NewWriter(w)}
	out.difference(fmt.Sprintf("From p = %d to p = %d", from, to), r.HighWaterBytes[from-1], r.HighWaterBytes[to-1])
	out.changes(compareMaps(newLabeller(r), r.SourceMaps[from-1], r.SourceMaps[to-1]))
	out.warnings("", r)
	return out.Flush()
}

func checkMapped(r *cilkmempb.Report) error {
	if err := CheckProcessors(r, 1); err != nil {
		return err
	}
	if len(r.SourceMaps) == 0 {
		return errors.New("the report has no source maps: make it with CILKMEM_VERBOSE=1 or --verbose")
	}
	return nil
}

// CheckProcessors says why a report does not hold H(p), or returns nil if it does.
func CheckProcessors(r *cilkmempb.Report, p int64) error {
	switch {
	case r.Failure != "":
		return fmt.Errorf("the report has no figures: %s", r.Failure)
	case r.Mode == cilkmempb.Mode_MODE_APPROX:
		return errors.New("a report of approx mode has no curve: make it in exact mode")
	case r.Mode == cilkmempb.Mode_MODE_SERIAL:
		return errors.New("the program was not instrumented, so the report has only the serial peak")
	case p < 1 || p > r.Processors:
		return fmt.Errorf("the report covers p = 1 to %d, not p = %d", r.Processors, p)
	default:
		return nil
	}
}

// WriteComparison compares two runs: their serial peaks, their curves, and their lines at p
// processors. If p is 0 it is the largest that both cover.
func WriteComparison(w io.Writer, older, newer *cilkmempb.Report, p int64) error {
	for name, r := range both(older, newer) {
		if r.Failure != "" || p != 0 {
			if err := CheckProcessors(r, p); err != nil {
				return fmt.Errorf("%s%w", name, err)
			}
		}
	}
	if p == 0 {
		p = int64(min(len(older.HighWaterBytes), len(newer.HighWaterBytes)))
	}
	out := page{bufio.NewWriter(w)}
	out.difference("Serial peak", older.GetSerialPeakBytes(), newer.GetSerialPeakBytes())
	before, after, where := older.SerialSourceMap, newer.SerialSourceMap, "the serial peak"
	if p > 0 {
		out.curves(older.HighWaterBytes[:p], newer.HighWaterBytes[:p])
	}
	if p > 0 && len(older.SourceMaps) > 0 && len(newer.SourceMaps) > 0 {
		before, after, where = older.SourceMaps[p-1], newer.SourceMaps[p-1], fmt.Sprintf("p = %d", p)
	}
	if before != nil && after != nil {
		out.line("Lines that change at %s:", where)
		out.changes(compareMaps(newLabeller(older, newer), before, after))
	} else {
		out.line("To see which lines change, make both reports with CILKMEM_VERBOSE=1.")
	}
	if older.Scheduler != newer.Scheduler {
		out.line("Warning: the reports are for different schedulers.")
	}
	if older.SizeSource != newer.SizeSource {
		out.line("Warning: one report counts requested bytes and the other usable bytes.")
	}
	for name, r := range both(older, newer) {
		out.warnings(name, r)
	}
	return out.Flush()
}

func both(older, newer *cilkmempb.Report) func(yield func(string, *cilkmempb.Report) bool) {
	return func(yield func(string, *cilkmempb.Report) bool) {
		_ = yield("old run: ", older) && yield("new run: ", newer)
	}
}

func (p page) curves(older, newer []int64) {
	rows := [][]string{{"p", "old bytes", "new bytes", "change"}}
	for _, processors := range ladder(len(older)) {
		before, after := older[processors-1], newer[processors-1]
		rows = append(rows, []string{
			strconv.Itoa(processors), strconv.FormatInt(before, 10), strconv.FormatInt(after, 10),
			fmt.Sprintf("%+d", after-before),
		})
	}
	p.table(rows)
	p.difference(fmt.Sprintf("H(%d)", len(older)), older[len(older)-1], newer[len(newer)-1])
}

func (p page) warnings(prefix string, r *cilkmempb.Report) {
	for _, warning := range r.Warnings {
		p.line("Warning: %s%s", prefix, Printable(warning))
	}
}
