package attribution

import (
	"fmt"
	"slices"
	"testing"

	"cilkmem/goanalyzer/event"
)

// BenchmarkFeed reports the time per event, and the most nodes and terms that the ledger held.
func BenchmarkFeed(b *testing.B) {
	for _, shape := range []struct {
		name    string
		program func(*stream)
	}{
		{"sparse", func(s *stream) { s.sparse(4, 9, 50) }},
		{"sparseTenfold", func(s *stream) { s.sparse(40, 9, 50) }},
		{"sparseManySites", func(s *stream) { s.sparse(4, 9, 50_000) }},
		{"queens", func(s *stream) { s.spawn(12, func(int) { s.queens(0, 11) }) }},
		{"rows", func(s *stream) { s.rows(500_000) }},
		{"mergesort", func(s *stream) { s.mergesort(1, 8_000_000) }},
		{"matmul", func(s *stream) { s.matmul(1, 4096) }},
		{"growing", func(s *stream) { s.growing(20_000) }},
		{"oneStrand", func(s *stream) { s.oneStrand(2_000_000, 50_000) }},
		{"leaking", func(s *stream) { s.leaking(300_000, 50_000) }},
	} {
		b.Run(shape.name, func(b *testing.B) {
			events := record(shape.program)
			for _, p := range []int{128, 4096} {
				b.Run(fmt.Sprint("P=", p), func(b *testing.B) { benchmarkFeed(b, events, p) })
			}
		})
	}
}

func benchmarkFeed(b *testing.B, events []event.Event, p int) {
	held := 0
	for b.Loop() {
		a := New(p, event.AnyScheduler)
		for batch := range slices.Chunk(events, 1024) {
			a.Feed(batch)
			held = max(held, a.ledger.Size())
		}
		a.SourceMap(p)
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(events)), "ns/event")
	b.ReportMetric(float64(held), "held")
}
