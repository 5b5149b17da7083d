package wrapper

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"cilkmem/frontend/wrapper/internal/objects"
)

// checkInstrumented refuses Cilk code that was compiled without the wrapper. With a Cilk runtime it
// would link and then pass for serial code; without one the linker would list undefined symbols.
func (b *build) checkInstrumented(linked []objects.Object) error {
	usesCSI := b.facts.Hooks != noHooks
	for _, object := range linked {
		hasHooks := slices.Contains(object.Needs, "__csi_detach")
		switch {
		case hasHooks && !usesCSI:
			return fmt.Errorf("%s needs a compiler with CSI, which %s is not: set both CILKMEM_CC and CILKMEM_CXX, or rebuild it",
				object.Name, b.compiler)
		case !hasHooks && slices.ContainsFunc(object.Needs, isForkJoinEntry):
			return fmt.Errorf("%s holds Cilk code that cilkmem cannot see: rebuild it with cilkmem-cc or %s", object.Name, toolFlag)
		case object.IsBytecode && usesCSI && filepath.Ext(object.Name) != ".bc":
			return fmt.Errorf("%s was compiled with -flto, so cilkmem cannot see its Cilk code: rebuild it with cilkmem-cc or %s",
				object.Name, toolFlag)
		}
	}
	return nil
}

// isForkJoinEntry reports whether a Cilk runtime's function is one that only spawning code calls.
func isForkJoinEntry(symbol string) bool {
	switch symbol {
	case "__cilkrts_sync", "__cilkrts_leave_frame", "__cilkrts_cilk_for_32", "__cilkrts_cilk_for_64":
		return true
	}
	return strings.HasSuffix(symbol, "invoke_cilkified_root")
}

// linkedObjects reads what the command links, but for the Cilk runtime.
func (c command) linkedObjects() []objects.Object {
	if !c.links() && !c.has("-r") {
		return nil
	}
	var linked []objects.Object
	for _, path := range c.linkedFiles() {
		if name := filepath.Base(path); !strings.HasPrefix(name, "libopencilk") && !strings.HasPrefix(name, "libcilkrts") {
			linked = append(linked, objects.In(path)...)
		}
	}
	return linked
}

// linkedFiles lists the inputs that are not sources, and the libraries in the command's own folders.
func (c command) linkedFiles() []string {
	var paths []string
	for _, a := range c {
		switch {
		case a.role == input && a.language == bySuffix:
			paths = append(paths, a.value)
		case a.name == "-l" && a.role == linkerInput:
			paths = append(paths, c.libraryFiles(a.value)...)
		case a.name == "-Wl," || a.name == "-Xlinker":
			paths = append(paths, slices.DeleteFunc(strings.Split(a.value, ","), func(word string) bool {
				return filepath.Ext(word) != ".a" && filepath.Ext(word) != ".o"
			})...)
		}
	}
	slices.Sort(paths)
	return slices.Compact(paths)
}

// libraryFiles returns what -lname may stand for in the first folder that has it.
func (c command) libraryFiles(name string) []string {
	files := []string{"lib" + name + ".so", "lib" + name + ".a"}
	if file, isExact := strings.CutPrefix(name, ":"); isExact {
		files = []string{file}
	}
	var folders []string
	for _, a := range c {
		if a.name == "-L" {
			folders = append(folders, a.value)
		}
	}
	for _, folder := range append(folders, filepath.SplitList(os.Getenv("LIBRARY_PATH"))...) {
		var found []string
		for _, file := range files {
			if _, err := os.Stat(filepath.Join(folder, file)); err == nil {
				found = append(found, filepath.Join(folder, file))
			}
		}
		if len(found) > 0 {
			return found
		}
	}
	return nil
}
