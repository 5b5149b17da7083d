package notation_test

import (
	"fmt"

	"cilkmem/goanalyzer/notation"
)

func ExampleParse() {
	events, _ := notation.Parse("+1,000 (-1,000)  # the child frees its parent's block")
	fmt.Println(len(events), "events, the first of", events[0].Total, "bytes")

	_, err := notation.Parse("+8 ( -8 ]")
	fmt.Println(err)
	// Output:
	// 5 events, the first of 1000 bytes
	// line 1, column 9: found ']', but the '(' at line 1, column 4 needs ')' first
}
