package attribution_test

import (
	"fmt"

	"cilkmem/goanalyzer/attribution"
	"cilkmem/goanalyzer/event"
)

// Site 1 allocates a table. Then two children each take scratch space, at sites 2 and 3.
func Example() {
	analyzer := attribution.New(2, event.AnyScheduler)
	analyzer.Feed([]event.Event{
		{Op: event.Strand, Arg: 1, Total: 100, Peak: 100},
		{Op: event.Spawn, Arg: 1},
		{Op: event.Strand, Arg: 2, Total: 500, Peak: 500},
		{Op: event.Strand, Arg: 2, Total: -500},
		{Op: event.EndFirstChild},
		{Op: event.Spawn, Arg: 1},
		{Op: event.Strand, Arg: 3, Total: 300, Peak: 300},
		{Op: event.Strand, Arg: 3, Total: -300},
		{Op: event.EndChild},
		{Op: event.Sync},
	})
	for i, bytes := range analyzer.HighWater() {
		fmt.Printf("H(%d) = %d: %+v\n", i+1, bytes, analyzer.SourceMap(i+1))
	}
	// Output:
	// H(1) = 600: [{Site:2 Bytes:500} {Site:1 Bytes:100}]
	// H(2) = 900: [{Site:2 Bytes:500} {Site:3 Bytes:300} {Site:1 Bytes:100}]
}
