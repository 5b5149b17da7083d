// Package analysis turns a run into a report, with the algorithm that the settings call for.
package analysis

import (
	"cilkmem/goanalyzer/approx"
	"cilkmem/goanalyzer/attribution"
	"cilkmem/goanalyzer/blindspot"
	"cilkmem/goanalyzer/callstack"
	"cilkmem/goanalyzer/event"
	"cilkmem/goanalyzer/exact"
	"cilkmem/goanalyzer/internal/stored"
	"cilkmem/goanalyzer/offline"
	"cilkmem/goanalyzer/outcome"
	"cilkmem/goanalyzer/report"
	"cilkmem/goanalyzer/settings"
	"cilkmem/internal/version"
	"cilkmem/proto/cilkmempb"
)

// Options describe the run, and what the settings leave open.
type Options struct {
	Command []string
	// Preloaded is true when the program was not linked with the runtime. It may still load
	// instrumented code.
	Preloaded bool
	// Offline selects the algorithms that hold the whole computation. They give no source maps.
	Offline bool
}

type analyzer interface {
	event.Consumer
	SerialPeak() int64
}

// An Analysis consumes one well-formed run.
type Analysis struct {
	settings settings.Settings
	options  Options
	analyzer analyzer
	// stacks is indexed by site. It is kept only for source maps.
	stacks  []callstack.Stack
	spawned bool

	// unmapped follows the run without its mappings, for the footprint.
	unmapped attribution.Marker
	mapped   bool
	strands  []event.Event
}

// New returns an analysis under valid settings.
func New(s settings.Settings, o Options) *Analysis {
	a := &Analysis{settings: s, options: o, stacks: []callstack.Stack{nil}}
	p := int(s.Processors)
	switch {
	case o.Offline:
		a.analyzer = &offline.Tree{}
	case s.Approximate:
		a.analyzer = approx.New(s.Processors, s.Limit)
	case s.Verbose:
		a.analyzer = attribution.New(p, s.Scheduler)
	default:
		a.analyzer = exact.New(p, s.Scheduler)
	}
	return a
}

// DefineSite gives the call stack of the next site. Sites are numbered from 1.
func (a *Analysis) DefineSite(stack callstack.Stack) {
	if a.settings.Verbose {
		a.stacks = append(a.stacks, stack)
	}
}

// Feed takes the next events.
func (a *Analysis) Feed(batch []event.Event) {
	a.spawned = a.spawned || event.Has(batch, event.Spawn)
	if !event.Has(batch, event.Mapping) {
		a.analyzer.Feed(batch)
		if a.unmapped != nil {
			a.unmapped.Feed(batch)
		}
		return
	}
	counted := !blindspot.IsIgnored(a.settings.Ignored, blindspot.Mappings)
	// Until the first mapping the two curves are one, and most programs never pay for a second.
	if counted && !a.mapped {
		switch whole := a.analyzer.(type) {
		case *exact.Analyzer:
			a.unmapped = whole.Clone()
		case *attribution.Analyzer:
			a.unmapped = whole.Fork()
		}
	}
	a.mapped = counted
	a.strands = event.AppendStrands(a.strands[:0], batch, counted)
	a.analyzer.Feed(a.strands)
	if a.unmapped != nil {
		a.strands = event.AppendStrands(a.strands[:0], batch, false)
		a.unmapped.Feed(a.strands)
	}
}

// SerialPeak returns the peak of the events so far.
func (a *Analysis) SerialPeak() int64 { return a.analyzer.SerialPeak() }

// Report ends the analysis. If the outcome is a failure, it does not touch the analyzer. The report
// takes over the outcome's Residency and BlindSpots.
func (a *Analysis) Report(o outcome.Outcome) *cilkmempb.Report {
	s := a.settings
	r := &cilkmempb.Report{
		FormatVersion: report.FormatVersion, ToolVersion: version.Number, Command: stored.Texts(a.options.Command),
		Mode: cilkmempb.Mode_MODE_EXACT, Processors: s.Processors, SizeSource: stored.SizeSource(s.UsableSize),
		Complete: o.EarlyEnd == "" && o.Failure == "", EarlyEnd: stored.Text(o.EarlyEnd), Failure: stored.Text(o.Failure),
		AllocatorUnseen: o.AllocatorUnseen, TasksUnseen: o.TasksUnseen, ExitStatus: int32(o.ExitStatus),
		RamLimitBytes: s.RAM, Ignored: s.Ignored, Residency: o.Residency,
	}
	switch {
	case o.Uninstrumented && !a.spawned && o.TeamSize == 0:
		r.Mode, r.Processors = cilkmempb.Mode_MODE_SERIAL, 1
	case s.Approximate:
		r.Mode = cilkmempb.Mode_MODE_APPROX
	}
	if s.Scheduler == event.WorkFirst {
		r.Scheduler = cilkmempb.Scheduler_SCHEDULER_WORK_FIRST
	}
	if o.Failure == "" {
		a.addFigures(r)
	}
	judged := s.Processors
	if o.TeamSize != 0 && !a.spawned {
		if s.DefaultProcessors && o.TeamSize <= settings.MaxExactProcessors {
			judged = o.TeamSize
		}
		if r.Mode == cilkmempb.Mode_MODE_APPROX && r.Failure == "" && judged <= settings.MaxExactProcessors {
			// A team's figure is one strand, so there is nothing to approximate.
			r.Mode, r.HighWaterBytes, r.HighWaterBoundBytes = cilkmempb.Mode_MODE_EXACT, []int64{r.GetSerialPeakBytes()}, 0
		}
		report.AsTeam(r, judged)
	}
	a.addDoubts(r, o)
	report.Judge(r, s.Limit, judged)
	return r
}

func (a *Analysis) addFigures(r *cilkmempb.Report) {
	s := a.settings
	r.SerialPeakBytes = new(a.analyzer.SerialPeak())
	wantsCurve := r.Mode == cilkmempb.Mode_MODE_EXACT
	if wantsCurve && a.mapped && a.unmapped != nil {
		r.HighWaterWithoutMappingsBytes = a.unmapped.HighWater()
	}
	switch analyzer := a.analyzer.(type) {
	case *approx.Analyzer:
		r.HighWaterBoundBytes = analyzer.Bound()
	case *exact.Analyzer:
		if wantsCurve {
			r.HighWaterBytes = analyzer.HighWater()
		}
	case *attribution.Analyzer:
		if wantsCurve {
			r.HighWaterBytes = analyzer.HighWater()
		}
		r.Warnings = addSourceMaps(r, analyzer, a.stacks, maxCorners)
	case *offline.Tree:
		if wantsCurve {
			r.HighWaterBytes = analyzer.Exact(int(s.Processors), s.Scheduler)
		} else if s.Approximate {
			r.HighWaterBoundBytes = analyzer.Bound(s.Processors, s.Limit)
		}
	}
}
