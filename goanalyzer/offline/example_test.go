package offline_test

import (
	"fmt"
	"log"
	"strings"

	"cilkmem/goanalyzer/event"
	"cilkmem/goanalyzer/notation"
	"cilkmem/goanalyzer/offline"
)

func ExampleTree() {
	var tree offline.Tree
	if err := notation.Read(strings.NewReader("(+30 -30) (+20 -20) +10 -10"), &tree); err != nil {
		log.Fatal(err)
	}
	fmt.Println(tree.Exact(4, event.AnyScheduler))
	fmt.Println(tree.MayExceed(2, 40), tree.MayExceed(2, 100))
	// Output:
	// [30 50 60 60]
	// true false
}
