package main

import (
	"fmt"
	"path/filepath"
)

// printCSI separates what the shim costs from what the compiler's calls cost whatever the tool.
func printCSI(m meter, b builder, programs []builds) error {
	printHeader("The CSI hooks, called directly", "Kernel", "Plain", "Empty hooks", "p = 4096", "p = 4096 against empty hooks")
	for _, program := range programs {
		if !program.callsHooks {
			continue
		}
		hollow, err := b.withEmptyHooks(program.kernel)
		if err != nil {
			return err
		}
		runs, err := m.alternate(program.plainRun(program.args...),
			variant{words: append([]string{hollow}, program.args...)}, program.exactRun(4096, program.args...))
		if err != nil {
			return err
		}
		plain, empty, analyzed := runs[0], runs[1], runs[2]
		printRow(program.name, fmt.Sprintf("%.2f s", plain.seconds()),
			times(empty.slowdown(plain)), times(analyzed.slowdown(plain)), times(analyzed.slowdown(empty)))
	}
	return nil
}

func (b builder) withEmptyHooks(k kernel) (program string, err error) {
	library, program := filepath.Join(b.scratch, "libempty.so"), filepath.Join(b.scratch, k.name+"-empty")
	return program, b.compile(k.name+" with empty hooks",
		[]string{b.compiler, "-O2", "-shared", "-fPIC", filepath.Join(b.sources, "csi", "empty_hooks.c"), "-o", library},
		[]string{b.compiler, "-O2", "-falign-functions=64", "-falign-loops=32", filepath.Join(b.sources, k.source), library, "-o", program})
}
