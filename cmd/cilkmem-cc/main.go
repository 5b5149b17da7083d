// Command cilkmem-cc compiles Cilk programs for analysis. Under the name cilkmem-c++ it stands in
// for the C++ compiler.
package main

import (
	"os"

	"cilkmem/frontend/wrapper"
)

func main() { os.Exit(wrapper.Main(os.Args)) }
