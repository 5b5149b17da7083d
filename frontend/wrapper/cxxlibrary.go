package wrapper

import (
	"slices"
	"strings"

	"cilkmem/frontend/wrapper/internal/objects"
)

// throwBadAlloc is std::__throw_bad_alloc, in libstdc++ and in libc++.
const throwBadAlloc = "_ZSt17__throw_bad_allocv"

// mayCallNew reports whether the program may need the C++ library for operator new alone.
func (c command) mayCallNew(linked []objects.Object) bool {
	isNew := func(symbol string) bool {
		return strings.HasPrefix(symbol, "_Znw") || strings.HasPrefix(symbol, "_Zna")
	}
	return slices.ContainsFunc(c.sources(), func(a argument) bool { return a.language.isCXX() }) ||
		slices.ContainsFunc(linked, func(o objects.Object) bool { return o.IsBytecode || slices.ContainsFunc(o.Needs, isNew) })
}

// keepingCXXLibrary links the C++ library even if the runtime's operator new leaves the linker no
// reason to. Its start-up bytes belong in the figure, and a new that fails throws through it.
func (c command) keepingCXXLibrary(cxxDriver bool) command {
	if !c.links() {
		return c
	}
	var kept command
	for _, a := range c {
		if a.name == "-l" && (a.value == "stdc++" || a.value == "c++") {
			kept = slices.Concat(kept, forLinker("-u", throwBadAlloc, "--push-state", "--no-as-needed"), command{a}, forLinker("--pop-state"))
		} else {
			kept = append(kept, a)
		}
	}
	if cxxDriver {
		// The driver's own libraries come after these words.
		kept = append(kept, forLinker("-u", throwBadAlloc, "--no-as-needed")...)
	}
	return kept
}
