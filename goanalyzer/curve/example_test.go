package curve_test

import (
	"fmt"

	"cilkmem/goanalyzer/curve"
)

func Example() {
	// Two strands with peaks of 30 and 20 run side by side, and then one with a peak of 40.
	pool := curve.NewPool(3)
	both := pool.Parallel(curve.Flat(30), 0, curve.Flat(20), 0)
	values := make([]int64, 3)
	pool.Max(both, curve.Flat(40)).Fill(values)
	fmt.Println(values)
	// Output: [40 50 50]
}
