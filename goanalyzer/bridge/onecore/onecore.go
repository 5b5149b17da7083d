// Package onecore holds the analyzer to one core, so that its collector cannot take the program's.
//
// Go starts on one core if the runtime can arrange that, but would later take the others. This
// package imports nothing else, and so starts before those that allocate.
package onecore

import "runtime"

func init() { runtime.GOMAXPROCS(1) }
