package attribution

import (
	"slices"
	"testing"

	"cilkmem/goanalyzer/internal/tracetest"
)

func TestVectors(t *testing.T) {
	for _, v := range tracetest.Vectors(t) {
		for _, s := range tracetest.Schedulers() {
			a := New(8, s)
			a.Feed(v.Events())
			if got := a.HighWater(); !slices.Equal(got, v.Want(s)) || a.SerialPeak() != v.SerialPeak {
				t.Fatalf("%s, scheduler %d: got %v, serial peak %d; want %v, %d",
					v.Trace, s, got, a.SerialPeak(), v.Want(s), v.SerialPeak)
			}
		}
	}
}
