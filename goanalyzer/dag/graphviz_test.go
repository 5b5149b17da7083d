package dag

import (
	"bytes"
	"encoding/xml"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"cilkmem/goanalyzer/callstack"
	"cilkmem/goanalyzer/event"
	"cilkmem/goanalyzer/internal/tracetest"
)

// render runs the real dot, and returns the lines of text in each node of its SVG.
func render(t *testing.T, p picture) map[string][]string {
	t.Helper()
	if _, err := exec.LookPath("dot"); err != nil {
		t.Skip("Graphviz's dot is not installed")
	}
	dot := exec.Command("dot", "-Tsvg")
	var complaints bytes.Buffer
	dot.Stdin, dot.Stderr = strings.NewReader(p.text), &complaints
	out, err := dot.Output()
	if err != nil || bytes.Contains(complaints.Bytes(), []byte("Warning:")) {
		t.Fatalf("dot: %v: %s\n%s", err, &complaints, p.text)
	}
	var svg struct {
		Groups []struct {
			Class string   `xml:"class,attr"`
			Title string   `xml:"title"`
			Lines []string `xml:"text"`
		} `xml:"g>g"`
	}
	if err := xml.Unmarshal(out, &svg); err != nil {
		t.Fatalf("%v in:\n%s", err, out)
	}
	nodes := map[string][]string{}
	for _, g := range svg.Groups {
		if strings.HasPrefix(g.Class, "node") {
			nodes[g.Title] = g.Lines
		}
	}
	return nodes
}

func TestGraphvizDrawsEveryNode(t *testing.T) {
	for seed := range uint64(4) {
		program := tracetest.Random(tracetest.Seeded(seed), tracetest.Shape{Tasks: 300, Depth: 5, Width: 12, MaxBytes: 5000})
		p := draw(t, program.Events(), Options{Processors: 4})
		if got := len(render(t, p)); got != len(p.nodes) {
			t.Errorf("seed %d: dot drew %d nodes of %d", seed, got, len(p.nodes))
		}
	}
}

func TestNamesStayText(t *testing.T) {
	for name, want := range map[string]string{
		`a"]; evil [label="b`:       `a"]; evil [label="b`,
		`\N \G \l \n end\`:          `\N \G \l \n end\`,
		`<b>&amp; &#65; & {x|y}`:    `<b>&amp; &#65; & {x|y}`,
		"naïve_变量":                  "naïve_变量",
		"a\nb\x00\x1b\xff\u202e":    `a\nb\x00\x1b\xff\u202e`,
		strings.Repeat("é", 50_000): strings.Repeat("é", 29) + "…" + strings.Repeat("é", 10),
	} {
		stack := func(uint32) callstack.Stack { return callstack.Stack{{Function: name, File: name, Line: 7}} }
		nodes := render(t, draw(t, []event.Event{heap(1, 5)}, Options{Processors: 1, Stack: stack}))
		if lines := []string{want + ":7", want, "total +5, peak 5"}; len(nodes) != 1 || !slices.Equal(nodes["s0"], lines) {
			t.Errorf("drew %q, want one node with %q", nodes, lines)
		}
	}
}
