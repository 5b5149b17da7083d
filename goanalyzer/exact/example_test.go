package exact_test

import (
	"fmt"
	"log"
	"strings"

	"cilkmem/goanalyzer/event"
	"cilkmem/goanalyzer/exact"
	"cilkmem/goanalyzer/notation"
)

func Example() {
	// A producer hands each of six blocks to a child that frees it.
	program := strings.Repeat("+1000 (-1000) ", 6)
	for _, scheduler := range []event.Scheduler{event.AnyScheduler, event.WorkFirst} {
		analyzer := exact.New(4, scheduler)
		if err := notation.Read(strings.NewReader(program), analyzer); err != nil {
			log.Fatal(err)
		}
		fmt.Println(analyzer.SerialPeak(), analyzer.HighWater())
	}
	// Output:
	// 1000 [6000 6000 6000 6000]
	// 1000 [1000 2000 3000 4000]
}
