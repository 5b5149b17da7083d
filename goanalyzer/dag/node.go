package dag

import (
	"fmt"
	"slices"

	"github.com/dustin/go-humanize"

	"cilkmem/goanalyzer/callstack"
)

// node sums up the strands that are drawn as one.
type node struct {
	strands, running, finished int
	// peak is that of running the strands one after another.
	total, peak, held int64
	// site is that of the strand which holds the most, or else rises or frees the most.
	site uint32
}

func (g *Graph) summarize(s *state, strands span) node {
	n := node{total: g.totalOf(strands)}
	var best [3]int64
	for i := strands.first; i < strands.end; i++ {
		one := g.at(i)
		if one.absent {
			continue
		}
		n.strands++
		switch s.progress[i] {
		case running:
			n.running++
		case finished:
			n.finished++
		}
		held := g.held(s, i)
		n.held += held
		n.peak = max(n.peak, one.before+one.peak-g.at(strands.first).before)
		if rank := [...]int64{max(0, held), one.peak, -g.strandTotal(i)}; slices.Compare(rank[:], best[:]) > 0 {
			n.site, best = one.site, rank
		}
	}
	return n
}

// look is how one kind of node is drawn. Its class reaches SVG output.
type look struct{ class, fill, line, text string }

func runningLook() look    { return look{"running", "#ffb366", "#c2410c", "#1f1300"} }
func finishedLook() look   { return look{"finished", "#d6e6f7", "#3b6ea5", "#14304f"} }
func notStartedLook() look { return look{"not-started", "#ffffff", "#a3a9b1", "#666d76"} }

func (n node) look() look {
	switch {
	case n.running > 0:
		return runningLook()
	case n.finished > 0:
		return finishedLook()
	default:
		return notStartedLook()
	}
}

// attributes returns the node's DOT attributes.
func (n node) attributes(stack func(site uint32) callstack.Stack) string {
	l := n.look()
	style := fmt.Sprintf("class=%q, fillcolor=%q, color=%q, fontcolor=%q", l.class, l.fill, l.line, l.text)
	if n.running > 0 {
		style += ", penwidth=2"
	}
	var where []string
	if stack != nil && n.site != 0 {
		where = place(stack(n.site).Site())
	}
	total, peak := "total "+signed(n.total), "peak "+humanize.Comma(n.peak)
	switch {
	case n.strands > 1:
		lines := []string{n.census()}
		if len(where) > 0 {
			lines = append(lines, "largest: "+where[0])
		}
		lines = append(lines, total, "serial "+peak)
		// A box that has finished as a whole holds its total, as the legend says.
		if n.running+n.finished > 0 && n.finished < n.strands {
			lines = append(lines, "holds "+humanize.Comma(n.held))
		}
		return style + ", shape=box3d, style=filled, margin=0.12, label=" + quote(lines)
	case n.total == 0 && n.peak == 0 && n.running == 0:
		return style + `, shape=circle, style=filled, fixedsize=true, width=0.13, height=0.13, label=""`
	default:
		return style + ", label=" + quote(append(where, total+", "+peak))
	}
}

func (n node) census() string {
	text := counted(n.strands, "strand")
	if n.running > 0 {
		return text + ", " + humanize.Comma(int64(n.running)) + " running"
	}
	if 0 < n.finished && n.finished < n.strands {
		return text + ", " + humanize.Comma(int64(n.finished)) + " finished"
	}
	return text
}
