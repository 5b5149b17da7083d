package dag

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/dustin/go-humanize"

	"cilkmem/goanalyzer/callstack"
	"cilkmem/goanalyzer/event"
	"cilkmem/goanalyzer/internal/witness"
)

const (
	// MaxProcessors (16,384) is the most processors whose worst case can be marked.
	MaxProcessors = witness.MaxProcessors
	// DefaultMaxNodes is about as many nodes as can be taken in at a glance.
	DefaultMaxNodes = 60
)

// Options says what to draw.
type Options struct {
	// Processors, from 1 to MaxProcessors, and Scheduler choose the worst case to mark.
	Processors int
	Scheduler  event.Scheduler
	// Stack describes a site other than 0. If it is nil, no source lines are shown.
	Stack func(site uint32) callstack.Stack
	// MaxNodes is the most nodes to draw, or 0 for DefaultMaxNodes. A larger graph is folded,
	// first where nothing runs.
	MaxNodes int
}

// WriteDOT writes the graph in Graphviz's DOT language. The peaks of the running strands and the
// totals of the finished ones add up to H(p). It writes nothing if the options are bad, the stream
// is unfinished, or there were more than MaxStrands strands.
func (g *Graph) WriteDOT(w io.Writer, o Options) error {
	if err := g.check(o); err != nil {
		return err
	}
	g.at(g.count - 1).site = g.blame.site()
	s := g.worstCase(o.Processors, o.Scheduler)
	nodes := g.fold(s, cmp.Or(o.MaxNodes, DefaultMaxNodes))

	// The buffer keeps its first error for Flush.
	out := bufio.NewWriter(w)
	fmt.Fprint(out, preamble)
	writeLegend(out, s, o)
	for _, strands := range nodes {
		fmt.Fprintf(out, "  s%d [%s];\n", strands.first, g.summarize(s, strands).attributes(o.Stack))
	}
	writeArrows(out, g.arrows(nodes))
	fmt.Fprintln(out, "}")
	return out.Flush()
}

func (g *Graph) check(o Options) error {
	switch {
	case o.Processors < 1 || o.Processors > MaxProcessors:
		return fmt.Errorf("a graph can mark the worst case for 1 to %d processors, not %d", MaxProcessors, o.Processors)
	case o.MaxNodes < 0:
		return fmt.Errorf("a graph cannot be limited to %d nodes", o.MaxNodes)
	case g.overflowed:
		return fmt.Errorf("the run has more than %s strands, the most that can be drawn; record it on a smaller input",
			humanize.Comma(int64(g.limit)))
	case len(g.spawns)+len(g.scopes) > 0:
		return errors.New("the event stream has a task or scope that is still open")
	}
	return nil
}

const preamble = `digraph cilkmem {
  graph [fontname="Helvetica", fontsize=11, labelloc=t, nodesep=0.2, ranksep=0.25, pad=0.2];
  node [fontname="Helvetica", fontsize=10, shape=box, style="rounded,filled", height=0.3, margin="0.1,0.06"];
  edge [color="#4b5563", arrowsize=0.6];
`

func writeLegend(out io.Writer, s *state, o Options) {
	scheduler := "any scheduler"
	if o.Scheduler == event.WorkFirst {
		scheduler = "a work-first scheduler"
	}
	key := func(l look, text string) string {
		return fmt.Sprintf(`<td border="1" color="%s" bgcolor="%s"><font color="%s">%s</font></td>`, l.line, l.fill, l.text, text)
	}
	fmt.Fprintf(out, `  label=<<table border="0" cellspacing="4" cellpadding="3">
    <tr><td colspan="3"><font point-size="16"><b>H(%d) = %s bytes</b></font></td></tr>
    <tr><td colspan="3">A worst case under %s, with %s running</td></tr>
    <tr>%s%s%s</tr>
    <tr><td colspan="3"><font point-size="9" color="#4b5563">%s</font></td></tr>
  </table>>;
`, o.Processors, humanize.Comma(s.bytes), scheduler, counted(len(s.running), "strand"),
		key(runningLook(), "running: holds its peak"),
		key(finishedLook(), "finished: holds its total"),
		key(notStartedLook(), "not started: holds nothing"),
		"Figures are bytes. A dot is a strand that has none; a deep box is many strands, folded.<br/>"+
			"Green arrows spawn, dark ones continue and dashed ones lead to a sync.")
}

// An arrow stands for all the edges between two nodes, which are named by their first strands.
type arrow struct {
	from, to int32
	kind     edgeKind
}

func (g *Graph) arrows(nodes []span) (arrows []arrow) {
	nodeOf := func(strand int32) span {
		i, _ := slices.BinarySearchFunc(nodes, strand+1, func(s span, end int32) int { return cmp.Compare(s.end, end) })
		return nodes[i]
	}
	seen := map[[2]int32]bool{}
	var source span
	g.eachEdge(func(from, to int32, kind edgeKind) {
		if from < source.first || from >= source.end {
			source = nodeOf(from)
		}
		if to < source.end {
			return
		}
		if ends := [2]int32{source.first, nodeOf(to).first}; !seen[ends] {
			seen[ends] = true
			arrows = append(arrows, arrow{ends[0], ends[1], kind})
		}
	})
	return arrows
}

// widestRow is the most iterations that are drawn side by side. A wider loop takes several rows.
const widestRow = 6

func writeArrows(out io.Writer, arrows []arrow) {
	styles := [...]string{
		continueEdge: "weight=3",
		spawnEdge:    `color="#15803d", weight=2`,
		joinEdge:     `color="#9ca3af", style=dashed`,
	}
	spawned := map[int32]int{}
	for _, a := range arrows {
		style := styles[a.kind]
		if a.kind == spawnEdge {
			if row := spawned[a.from] / widestRow; row > 0 {
				style += fmt.Sprintf(", minlen=%d", 1+row)
			}
			spawned[a.from]++
		}
		fmt.Fprintf(out, "  s%d -> s%d [%s];\n", a.from, a.to, style)
	}
}
