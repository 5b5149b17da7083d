// Package scratch recognizes children that are one strand and free as much as they allocate. Most
// long loops consist of them, and the analyzers take a run of them in one tight loop.
package scratch

import "cilkmem/goanalyzer/event"

// IsChild reports whether two consecutive events are such a child, with no bytes before it, of a
// scope or loop that is already open. Its peak is that of end.
func IsChild(spawn, end *event.Event) bool {
	return end.Op == event.EndChild && spawn.Op == event.Spawn && spawn.Arg == 1 && spawn.Total|spawn.Peak|end.Total == 0
}
