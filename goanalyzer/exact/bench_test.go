package exact_test

import (
	"fmt"
	"syscall"
	"testing"

	"cilkmem/goanalyzer/approx"
	"cilkmem/goanalyzer/event"
	"cilkmem/goanalyzer/exact"
	"cilkmem/goanalyzer/internal/tracetest"
)

// BenchmarkFeed reports CPU time per event, which a busy machine disturbs less than wall time. Its
// B/op is all the memory that an analyzer takes.
func BenchmarkFeed(b *testing.B) {
	for _, w := range tracetest.Workloads() {
		b.Run(w.Name, func(b *testing.B) {
			events := w.Events()
			for _, p := range []int{32, 4096, 1 << 20} {
				b.Run(fmt.Sprint("p=", p), func(b *testing.B) {
					measure(b, events, func() event.Consumer { return exact.New(p, event.AnyScheduler) })
				})
			}
			b.Run("work-first", func(b *testing.B) {
				measure(b, events, func() event.Consumer { return exact.New(4096, event.WorkFirst) })
			})
			b.Run("approx", func(b *testing.B) {
				measure(b, events, func() event.Consumer { return approx.New(4096, 1<<20) })
			})
		})
	}
}

func measure(b *testing.B, events []event.Event, start func() event.Consumer) {
	b.ReportAllocs()
	began := cpuNanoseconds(b)
	for b.Loop() {
		start().Feed(events)
	}
	b.ReportMetric(float64(cpuNanoseconds(b)-began)/float64(b.N*len(events)), "cpu-ns/event")
}

func cpuNanoseconds(b *testing.B) int64 {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		b.Fatal(err)
	}
	return usage.Utime.Nano() + usage.Stime.Nano()
}
