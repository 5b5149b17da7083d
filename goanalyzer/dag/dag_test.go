package dag

import (
	"errors"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"cilkmem/goanalyzer/callstack"
	"cilkmem/goanalyzer/event"
	"cilkmem/goanalyzer/exact"
	"cilkmem/goanalyzer/internal/tracetest"
)

// picture is what a reader sees in the DOT text.
type picture struct {
	text  string
	nodes map[string]drawnNode
	edges [][2]string
}

type drawnNode struct {
	class, label string
	folded       bool
}

var (
	nodeLine = regexp.MustCompile(`(?m)^  (s\d+) \[class="([a-z-]+)"(.*)label="(.*)"\];$`)
	edgeLine = regexp.MustCompile(`(?m)^  (s\d+) -> (s\d+) `)
	number   = regexp.MustCompile(`^[-+]?[\d,]*\d`)
)

func draw(t *testing.T, events []event.Event, o Options) picture {
	t.Helper()
	g := New()
	g.Feed(events)
	var text strings.Builder
	if err := g.WriteDOT(&text, o); err != nil {
		t.Fatal(err)
	}
	p := picture{text: text.String(), nodes: map[string]drawnNode{}}
	for _, m := range nodeLine.FindAllStringSubmatch(p.text, -1) {
		p.nodes[m[1]] = drawnNode{m[2], m[4], strings.Contains(m[3], "box3d")}
	}
	for _, m := range edgeLine.FindAllStringSubmatch(p.text, -1) {
		p.edges = append(p.edges, [2]string{m[1], m[2]})
	}
	return p
}

// figure returns the number that follows a word, or 0.
func figure(text, word string) int64 {
	_, rest, _ := strings.Cut(text, word+" ")
	n, _ := strconv.ParseInt(strings.ReplaceAll(number.FindString(rest), ",", ""), 10, 64)
	return n
}

// worth adds up the state as the legend says to.
func (p picture) worth() (bytes, running int64) {
	for _, n := range p.nodes {
		switch {
		case strings.Contains(n.label, "holds"):
			bytes += figure(n.label, "holds")
			if n.class == "running" {
				running += figure(n.label, "strands,")
			}
		case n.class == "running":
			bytes += figure(n.label, "peak")
			running++
		case n.class == "finished":
			bytes += figure(n.label, "total")
		}
	}
	return bytes, running
}

func (p picture) check(t *testing.T, o Options, want int64) {
	t.Helper()
	bytes, running := p.worth()
	if bytes != want || figure(p.text, ") =") != want || running < 1 || running > int64(o.Processors) {
		t.Fatalf("%d strands run and hold %d bytes, want H(%d) = %d:\n%s", running, bytes, o.Processors, want, p.text)
	}
	if len(p.nodes) > o.MaxNodes {
		t.Fatalf("%d nodes, want at most %d", len(p.nodes), o.MaxNodes)
	}
	entered, left := map[string]bool{}, map[string]bool{}
	for _, e := range p.edges {
		from, to := p.nodes[e[0]], p.nodes[e[1]]
		left[e[0]], entered[e[1]] = true, true
		if from.class == "" || to.class == "" || !from.folded && to.class != "not-started" && from.class != "finished" {
			t.Fatalf("%s is %q before %s is %q:\n%s", e[0], from.class, e[1], to.class, p.text)
		}
	}
	if len(entered) != len(p.nodes)-1 || len(left) != len(p.nodes)-1 {
		t.Fatalf("the graph has more than one beginning or end:\n%s", p.text)
	}
}

func parse(text string) []event.Event { return tracetest.MustParse(text).Events() }

func TestVectors(t *testing.T) {
	for i, v := range tracetest.Vectors(t) {
		for _, s := range tracetest.Schedulers() {
			for _, p := range []int{1, 2 + i%7} {
				o := Options{Processors: p, Scheduler: s, MaxNodes: 10_000}
				draw(t, v.Events(), o).check(t, o, v.Want(s)[p-1])
			}
		}
	}
}

func TestMarkedStateIsWorthTheHighWaterMark(t *testing.T) {
	for seed := range uint64(600) {
		random := tracetest.Seeded(seed)
		program := tracetest.Random(random, tracetest.Shape{Tasks: 60, Depth: 4, Width: 10, MaxBytes: 2 << random.IntN(12)})
		events := tracetest.Packed(program.Events())
		if seed%2 == 0 {
			// What lay between the children of a scope now lies between the iterations of a loop.
			for i := range events {
				if events[i].Op == event.EndFirstChild && random.IntN(2) == 0 {
					events[i].Op = event.EndFirstIteration
				}
			}
		}
		for _, s := range tracetest.Schedulers() {
			o := Options{Processors: 1 + random.IntN(20), Scheduler: s, MaxNodes: 1 + random.IntN(1<<random.IntN(10))}
			reference := exact.New(o.Processors, s)
			reference.Feed(events)
			draw(t, events, o).check(t, o, reference.HighWater()[o.Processors-1])
		}
	}
}

func TestEdges(t *testing.T) {
	for trace, want := range map[string][]string{
		"+1":                   nil,
		"+1 (+2) +3 (+4) +5 |": {"0>1", "0>2", "1>5", "2>3", "2>4", "3>5", "4>5"},
		"+1 [(+2) (+3)] +4":    {"0>1", "0>3", "1>5", "3>5"},
		"+1 [(+2) +3 (+4) +5]": {"0>1", "0>2", "0>3", "0>4", "1>5", "2>5", "3>5", "4>5"},
		"(+1) {(+2)} +3":       {"0>1", "0>2", "1>6", "2>3", "2>4", "3>5", "4>5", "5>6"},
	} {
		var got []string
		for _, e := range draw(t, parse(trace), Options{Processors: 1}).edges {
			got = append(got, e[0][1:]+">"+e[1][1:])
		}
		if slices.Sort(got); !slices.Equal(got, want) {
			t.Errorf("%s: edges %v, want %v", trace, got, want)
		}
	}
}

func TestFolding(t *testing.T) {
	const n = 50_000
	small := strings.Repeat("(+1 -1) ", n)
	for _, c := range []struct {
		name   string
		events []event.Event
		p      int
		want   int64
		// shown is the fewest running strands that must have a node of their own.
		shown int
	}{
		{"needles", parse(small + "(+500 -500)" + small + "(+700 -700)" + small), 2, 1200, 2},
		{"loop", parse("[" + small + "(+500 -500)" + small + "]"), 1, 500, 1},
		{"many running", parse(small), 5000, 5000, 10},
		{"deep", slices.Concat(
			slices.Repeat([]event.Event{{Op: event.Spawn, Arg: 1, Total: 1, Peak: 1}}, 3*n),
			slices.Repeat([]event.Event{{Op: event.EndFirstChild}, {Op: event.Sync, Peak: 2}}, 3*n),
		), 3, 3*n + 6, 0},
	} {
		t.Run(c.name, func(t *testing.T) {
			o := Options{Processors: c.p, MaxNodes: 50}
			p := draw(t, c.events, o)
			p.check(t, o, c.want)
			shown := 0
			for _, node := range p.nodes {
				if node.class == "running" && !node.folded {
					shown++
				}
			}
			if shown < c.shown {
				t.Errorf("%d running strands are shown, want at least %d", shown, c.shown)
			}
		})
	}
}

func TestGraphThatFitsIsNotFolded(t *testing.T) {
	// One strand at each end, and two for each child.
	const strands = 2 + 2*10
	events := parse(strings.Repeat("(+1 -1) +2 ", 10))
	if p := draw(t, events, Options{Processors: 2, MaxNodes: strands}); len(p.nodes) != strands {
		t.Errorf("%d nodes, want %d", len(p.nodes), strands)
	}
}

func TestIdlePhasesAreOutlined(t *testing.T) {
	many := strings.Repeat("(+1 -1) ", 1000)
	p := draw(t, parse("+5 ["+many+"] +6 "+many+"| +9000"), Options{Processors: 2})
	if len(p.nodes) != 3+3+5 || !strings.HasPrefix(p.nodes["s5"].label, "998 strands") {
		t.Errorf("want three strands, and between them a loop and a scope that are folded but for two children:\n%s", p.text)
	}
}

func heap(site uint32, bytes int64) event.Event {
	return event.Event{Arg: site, Total: bytes, Peak: max(0, bytes)}
}

func lineIsSite(site uint32) callstack.Stack {
	return callstack.Stack{{Function: "malloc"}, {Function: "f", File: "/src/a.c", Line: int(site), User: true}}
}

func TestStrandIsNamedForTheSiteOfMostBytes(t *testing.T) {
	churn := slices.Repeat([]event.Event{heap(1, 10), heap(1, -10)}, 100)
	for want, events := range map[string][]event.Event{
		`a.c:2\nf\ntotal 0, peak 60`:   slices.Concat([]event.Event{heap(2, 50)}, churn, []event.Event{heap(2, -50)}),
		`a.c:3\nf\ntotal +55, peak 70`: {heap(3, 40), heap(4, 30), heap(3, -40), heap(4, 25)},
		`a.c:6\nf\ntotal -12, peak 0`:  {heap(5, -5), heap(6, -7)},
		`total +9, peak 20`:            {{Total: 8, Peak: 20}, heap(7, 1)},
	} {
		if got := draw(t, events, Options{Processors: 1, Stack: lineIsSite}).nodes["s0"].label; got != want {
			t.Errorf("label %s, want %s", got, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	for cause, c := range map[string]struct {
		events []event.Event
		o      Options
	}{
		"processors, not 0":     {nil, Options{}},
		"processors, not 16385": {nil, Options{Processors: MaxProcessors + 1}},
		"-1 nodes":              {nil, Options{Processors: 1, MaxNodes: -1}},
		"still open":            {[]event.Event{{Op: event.Spawn, Arg: 1}}, Options{Processors: 1}},
		"more than 10 strands":  {parse(strings.Repeat("(+1) ", 5)), Options{Processors: 1}},
	} {
		g := New()
		g.limit = 10
		g.Feed(c.events)
		var out strings.Builder
		if err := g.WriteDOT(&out, c.o); err == nil || !strings.Contains(err.Error(), cause) || out.Len() > 0 {
			t.Errorf("wrote %d bytes with error %v, want only an error with %q", out.Len(), err, cause)
		}
	}
}

func TestWriteErrorIsReturned(t *testing.T) {
	r, w := io.Pipe()
	r.Close()
	if err := New().WriteDOT(w, Options{Processors: 1}); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("got %v, want %v", err, io.ErrClosedPipe)
	}
}

func BenchmarkWriteDOT(b *testing.B) {
	events := parse("+64 (+8 -8) +1")
	for range 10 {
		child := slices.Concat([]event.Event{{Op: event.Spawn, Arg: 1}}, events, []event.Event{{Op: event.EndChild}})
		events = slices.Concat([]event.Event{heap(1, 100)}, slices.Repeat(child, 3), []event.Event{{Op: event.Sync}, heap(1, -100)})
		events[len(child)].Op = event.EndFirstChild
	}
	for b.Loop() {
		g := New()
		g.Feed(events)
		if err := g.WriteDOT(io.Discard, Options{Processors: 128}); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(events)), "ns/event")
}
