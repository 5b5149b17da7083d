package main

// #include "environment.h"
import "C"

import "unsafe"

// programEnvironment puts back what was hidden from Go and returns the C library's environment.
// os.Environ would miss what the program set before it loaded an instrumented library.
func programEnvironment() []string {
	C.restore_go_variables()
	var entries []string
	for slot := C.environ; slot != nil && *slot != nil; slot = &unsafe.Slice(slot, 2)[1] {
		entries = append(entries, C.GoString(*slot))
	}
	return entries
}
