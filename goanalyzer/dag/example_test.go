package dag_test

import (
	"fmt"
	"log"
	"strings"

	"cilkmem/goanalyzer/dag"
	"cilkmem/goanalyzer/notation"
)

func Example() {
	graph := dag.New()
	if err := notation.Read(strings.NewReader("+100 (+500 -500) (+20 -20) (+300 -300)"), graph); err != nil {
		log.Fatal(err)
	}
	var dot strings.Builder
	if err := graph.WriteDOT(&dot, dag.Options{Processors: 2}); err != nil {
		log.Fatal(err)
	}
	for line := range strings.Lines(dot.String()) {
		if strings.Contains(line, `class="running"`) {
			fmt.Println(strings.TrimSuffix(line[strings.Index(line, "label="):], "];\n"))
		}
	}
	// Output:
	// label="total 0, peak 500"
	// label="total 0, peak 300"
}
