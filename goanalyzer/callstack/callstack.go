// Package callstack describes where a block was allocated.
package callstack

// Frame is one call, or one inlined call.
type Frame struct {
	// Function is the demangled name, or empty if there is no symbol.
	Function string
	// File and Line are empty and 0 without debug information.
	File string
	Line int
	// Module is the executable or shared library, and Address the link-time address within it.
	Module  string
	Address uint64
	// User is true for the user's own code, false for system headers and libraries.
	User bool
}

// Stack lists frames, innermost first. Sites are numbered from 1 in the order of their first
// use. Site 0 has an empty stack and stands for bytes of unknown origin, chiefly those that
// libraries allocate at start-up.
type Stack []Frame

// Site returns the frame to blame: the innermost in user code, or else the innermost of all.
func (s Stack) Site() Frame {
	for _, frame := range s {
		if frame.User {
			return frame
		}
	}
	if len(s) == 0 {
		return Frame{}
	}
	return s[0]
}
