package approx_test

import (
	"fmt"
	"log"
	"strings"

	"cilkmem/goanalyzer/approx"
	"cilkmem/goanalyzer/notation"
)

func Example() {
	// Each of 100 iterations needs 1000 bytes while it runs.
	program := "[" + strings.Repeat("(+1000 -1000)", 100) + "]"
	for _, p := range []int64{4, 1 << 40} {
		analyzer := approx.New(p, 10_000)
		if err := notation.Read(strings.NewReader(program), analyzer); err != nil {
			log.Fatal(err)
		}
		fmt.Println(p, analyzer.MayExceed())
	}
	// Output:
	// 4 false
	// 1099511627776 true
}
