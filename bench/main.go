// Command bench measures what cilkmem costs. It builds each kernel twice with the same compiler,
// as plain serial code and through cilkmem, runs the two in turn and prints the ratios of their
// best times as Markdown tables. scripts/bench builds cilkmem and then runs it.
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// The geometric-mean slowdowns aimed for in exact mode at p = 4096.
const meanCeiling, meanCeilingOnOneCore = 1.15, 1.25

type options struct {
	builder
	rounds          int
	usesCPUClock    bool
	kernels, tables string
}

func main() {
	var o options
	flag.StringVar(&o.prefix, "prefix", "build/install", "the installed cilkmem")
	flag.StringVar(&o.sources, "sources", "bench", "the folder of this command")
	flag.StringVar(&o.compiler, "cc", "gcc", "the compiler for both builds")
	flag.IntVar(&o.rounds, "rounds", 9, "runs of each variant")
	flag.BoolVar(&o.usesCPUClock, "cpu", false, "on a busy machine, estimate wall time from the CPU time of the threads")
	flag.StringVar(&o.kernels, "kernels", "", "kernels to run, separated by commas (default all)")
	flag.StringVar(&o.tables, "tables", "speed,verbose,scale,csi,start-up,footprint", "what to measure")
	flag.Parse()
	if err := o.run(); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func (o options) run() (err error) {
	if o.rounds < 1 {
		return errors.New("-rounds must be at least 1")
	}
	if o.prefix, err = filepath.Abs(o.prefix); err != nil {
		return err
	}
	if o.scratch, err = os.MkdirTemp("", "cilkmem-bench"); err != nil {
		return err
	}
	defer os.RemoveAll(o.scratch)
	programs, err := o.buildChosen()
	if err != nil {
		return err
	}
	for table := range strings.SplitSeq(o.tables, ",") {
		if err := o.print(table, programs); err != nil {
			return err
		}
	}
	return nil
}

func (o options) buildChosen() ([]builds, error) {
	chosen := kernels
	if o.kernels != "" {
		chosen = nil
		for name := range strings.SplitSeq(o.kernels, ",") {
			index := slices.IndexFunc(kernels, func(k kernel) bool { return k.name == name })
			if index < 0 {
				return nil, fmt.Errorf("there is no kernel %q", name)
			}
			chosen = append(chosen, kernels[index])
		}
	}
	programs := make([]builds, len(chosen))
	for i, k := range chosen {
		var err error
		if programs[i], err = o.build(k); err != nil {
			return nil, err
		}
	}
	return programs, nil
}

func (o options) print(table string, programs []builds) error {
	m := meter{scratch: o.scratch, rounds: o.rounds, usesCPUClock: o.usesCPUClock}
	switch table {
	case "speed":
		return printSpeed(m, programs)
	case "verbose":
		return printVerbose(m, programs)
	case "scale":
		return printScale(m, programs)
	case "csi":
		return printCSI(m, o.builder, programs)
	case "start-up":
		empty, err := o.build(emptyProgram)
		if err != nil {
			return err
		}
		return printStartUp(m, filepath.Join(o.prefix, "bin", "cilkmem"), empty)
	case "footprint":
		return printFootprint(m, o.builder)
	default:
		return fmt.Errorf("there is no table %q: use speed, verbose, scale, csi, start-up or footprint", table)
	}
}
