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

func printSpeed(m meter, programs []builds) error {
	printHeader("Wall time against the plain build, and extra resident memory at p = 4096", "Kernel", "Plain",
		"p = 32", "p = 128", "p = 4096", "p = 2^20", "Approx, p = 32", "Approx, p = 2^40", "Ceiling", "Memory")
	var logSums [6]float64
	inMean := 0
	for _, b := range programs {
		runs, err := m.alternate(b.plainRun(b.args...), b.exactRun(32, b.args...), b.exactRun(128, b.args...),
			b.exactRun(4096, b.args...), b.exactRun(1<<20, b.args...), b.approxRun(32), b.approxRun(1<<40))
		if err != nil {
			return err
		}
		plain := runs[0]
		row := []string{b.name, fmt.Sprintf("%.2f s", plain.seconds())}
		for i, run := range runs[1:] {
			row = append(row, times(run.slowdown(plain)))
			if b.inMean {
				logSums[i] += math.Log(run.slowdown(plain))
			}
		}
		if b.inMean {
			inMean++
		}
		ceiling := ""
		if b.ceiling != 0 {
			ceiling = times(b.ceiling)
		}
		printRow(append(row, ceiling, mebibytes(runs[3].extraMebibytes(plain)))...)
	}
	if inMean > 1 {
		row := []string{fmt.Sprintf("geometric mean of the first %d", inMean), ""}
		for _, sum := range logSums {
			row = append(row, times(math.Exp(sum/float64(inMean))))
		}
		printRow(append(row, times(meanCeiling), "")...)
	}
	return nil
}

func printVerbose(m meter, programs []builds) error {
	printHeader("Source maps at p = 128, and heaptrack on the plain build", "Kernel", "Verbose", "heaptrack", "Verbose memory")
	for _, b := range programs {
		if !b.allocates {
			continue
		}
		heaptrack := variant{words: append([]string{"heaptrack", "-o", "profile", b.plain}, b.traced...)}
		runs, err := m.alternate(b.plainRun(b.traced...), b.verboseRun(b.traced...), heaptrack)
		if err != nil {
			return err
		}
		printRow(b.name, times(runs[1].slowdown(runs[0])), times(runs[2].slowdown(runs[0])),
			mebibytes(runs[1].extraMebibytes(runs[0])))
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
		runs := map[string][]samples{}
		for _, input := range []string{b.short, b.long} {
			var err error
			if runs[input], err = m.alternate(b.plainRun(input), b.exactRun(4096, input), b.verboseRun(input)); err != nil {
				return err
			}
		}
		short, long := runs[b.short], runs[b.long]
		memory := func(column int) string {
			return fmt.Sprintf("%.0f, %s", short[column].extraMebibytes(short[0]), mebibytes(long[column].extraMebibytes(long[0])))
		}
		printRow(b.name, b.short+", "+b.long, times(long[0].slowdown(short[0])), times(long[1].slowdown(short[1])), memory(1), memory(2))
	}
	return nil
}

func printStartUp(m meter, empty builds) error {
	m.rounds *= 10
	runs, err := m.alternate(empty.plainRun(), empty.exactRun(4096))
	if err == nil {
		fmt.Printf("\nAn empty program takes %.1f ms more than its plain build.\n", 1000*(runs[1].seconds()-runs[0].seconds()))
	}
	return err
}
