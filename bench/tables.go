package main

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

func (b builds) plainRun(args ...string) variant {
	return variant{words: append([]string{b.plain}, args...)}
}

func (b builds) exactRun(processors int, args ...string) variant {
	return variant{append([]string{b.analyzed}, args...), []string{"CILKMEM_P=" + strconv.Itoa(processors)}}
}

func (b builds) approxRun(processors int64) variant {
	return variant{append([]string{b.analyzed}, b.args...),
		[]string{"CILKMEM_MODE=approx", "CILKMEM_M=64M", "CILKMEM_P=" + strconv.FormatInt(processors, 10)}}
}

func (b builds) verboseRun(args ...string) variant {
	run := b.exactRun(128, args...)
	run.env = append(run.env, "CILKMEM_VERBOSE=1")
	return run
}

func printRow(cells ...string) { fmt.Printf("| %s |\n", strings.Join(cells, " | ")) }

func printHeader(title string, columns ...string) {
	fmt.Printf("\n%s\n\n", title)
	printRow(columns...)
	fmt.Println("|---" + strings.Repeat("|--:", len(columns)-1) + "|")
}

func times(ratio float64) string { return fmt.Sprintf("%.2fx", ratio) }

func mebibytes(amount float64) string { return fmt.Sprintf("%.0f MiB", amount) }

// extraMemory returns what each variant has resident beyond the plain build.
func extraMemory(m meter, plain variant, variants ...variant) (extra []float64, err error) {
	runs, err := m.weighing(1).alternate(append([]variant{plain}, variants...)...)
	for i := 1; i < len(runs); i++ {
		extra = append(extra, runs[i].extraMebibytes(runs[0]))
	}
	return extra, err
}

func printSpeed(m meter, programs []builds) error {
	printHeader("Time against the plain build, and extra resident memory at p = 4096", "Kernel", "Plain",
		"p = 32", "p = 128", "p = 4096", "p = 2^20", "Approx, p = 32", "Approx, p = 2^40", "One core", "Ceiling", "Memory")
	var logSums [7]float64
	inMean := 0
	for _, b := range programs {
		if b.ceiling == 0 {
			continue
		}
		runs, err := m.alternate(b.plainRun(b.args...), b.exactRun(32, b.args...), b.exactRun(128, b.args...),
			b.exactRun(4096, b.args...), b.exactRun(1<<20, b.args...), b.approxRun(32), b.approxRun(1<<40),
			b.exactRun(4096, b.args...).onOneCore())
		if err != nil {
			return err
		}
		memory, err := extraMemory(m, b.plainRun(b.args...), b.exactRun(4096, b.args...))
		if err != nil {
			return err
		}
		plain, onOneCore := runs[0], runs[len(runs)-1]
		var ratios []float64
		for _, run := range runs[1 : len(runs)-1] {
			ratios = append(ratios, run.slowdown(plain))
		}
		row := []string{b.name, fmt.Sprintf("%.2f s", plain.seconds())}
		for i, ratio := range append(ratios, onOneCore.slowdownOnOneCore(plain)) {
			row = append(row, times(ratio))
			if b.inMean {
				logSums[i] += math.Log(ratio)
			}
		}
		if b.inMean {
			inMean++
		}
		printRow(append(row, times(b.ceiling), mebibytes(memory[0]))...)
	}
	if inMean > 1 {
		row := []string{fmt.Sprintf("geometric mean of the first %d", inMean), ""}
		for _, sum := range logSums {
			row = append(row, times(math.Exp(sum/float64(inMean))))
		}
		printRow(append(row, times(meanCeiling)+", one core "+times(meanCeilingOnOneCore), "")...)
	}
	return nil
}

func printVerbose(m meter, programs []builds) error {
	printHeader("Source maps at p = 128, and heaptrack on the plain build", "Kernel", "Verbose",
		"Verbose, one core", "heaptrack, one core", "Verbose memory")
	for _, b := range programs {
		if !b.allocates {
			continue
		}
		heaptrack := variant{words: append([]string{"heaptrack", "-o", "profile", b.plain}, b.traced...)}
		runs, err := m.alternate(b.plainRun(b.traced...), b.verboseRun(b.traced...), b.verboseRun(b.traced...).onOneCore(), heaptrack.onOneCore())
		if err != nil {
			return err
		}
		memory, err := extraMemory(m, b.plainRun(b.traced...), b.verboseRun(b.traced...))
		if err != nil {
			return err
		}
		printRow(b.name, times(runs[1].slowdown(runs[0])), times(runs[2].slowdownOnOneCore(runs[0])),
			times(runs[3].slowdownOnOneCore(runs[0])), mebibytes(memory[0]))
	}
	return nil
}

func printScale(m meter, programs []builds) error {
	printHeader("A short run and a long one", "Kernel", "Inputs", "Plain grows", "p = 4096 grows",
		"Memory, p = 4096", "Memory, verbose")
	m.rounds = min(m.rounds, 3)
	for _, b := range programs {
		if b.long == "" {
			continue
		}
		runs, err := m.alternate(b.plainRun(b.short), b.exactRun(4096, b.short))
		if err != nil {
			return err
		}
		longRuns, err := m.alternate(b.plainRun(b.long), b.exactRun(4096, b.long))
		if err != nil {
			return err
		}
		var memory []float64
		for _, input := range []string{b.short, b.long} {
			extra, err := extraMemory(m, b.plainRun(input), b.exactRun(4096, input), b.verboseRun(input))
			if err != nil {
				return err
			}
			memory = append(memory, extra...)
		}
		printRow(b.name, b.short+", "+b.long, times(longRuns[0].slowdown(runs[0])), times(longRuns[1].slowdown(runs[1])),
			fmt.Sprintf("%.0f, %s", memory[0], mebibytes(memory[2])), fmt.Sprintf("%.0f, %s", memory[1], mebibytes(memory[3])))
	}
	return nil
}

// printStartUp also times a script, whose helpers load no analyzer.
func printStartUp(m meter, cilkmem string, empty builds) error {
	const helpers = 200
	script := []string{"bash", "-c", fmt.Sprintf(`for _ in {1..%d}; do "$0"; done`, helpers), empty.plain}
	scriptRuns, err := m.alternate(variant{words: script}, variant{words: append([]string{cilkmem, "run", "--"}, script...)})
	if err != nil {
		return err
	}
	m.rounds *= 10
	runs, err := m.alternate(empty.plainRun(), empty.exactRun(128), empty.exactRun(4096), empty.exactRun(1<<20))
	if err != nil {
		return err
	}
	added := func(run, plain samples, processes float64) string {
		return fmt.Sprintf("%.1f ms", 1000*(run.seconds()-plain.seconds())/processes)
	}
	printHeader("Time added to an empty program", "p = 128", "p = 4096", "p = 2^20", "As a script's helper")
	printRow(added(runs[1], runs[0], 1), added(runs[2], runs[0], 1), added(runs[3], runs[0], 1), added(scriptRuns[1], scriptRuns[0], helpers))
	return nil
}
