package tracetest

import (
	"slices"
	"strings"
	"testing"
)

func TestReferencesAgreeWithVectors(t *testing.T) {
	enumerated := 0
	for _, v := range Vectors(t) {
		program := MustParse(MustParse(v.Trace).String())
		if got := program.SerialPeak(); got != v.SerialPeak {
			t.Errorf("%s: serial peak %d, want %d", v.Trace, got, v.SerialPeak)
		}
		for _, s := range Schedulers() {
			if got := Recursion(program, 8, s); !slices.Equal(got, v.Want(s)) {
				t.Errorf("%s, scheduler %d: the recursion gives %v, want %v", v.Trace, s, got, v.Want(s))
			}
			if strings.Count(v.Trace, "(") > 9 {
				continue
			}
			enumerated++
			if got := BruteForce(program, 8, s); !slices.Equal(got, v.Want(s)) {
				t.Errorf("%s, scheduler %d: brute force gives %v, want %v", v.Trace, s, got, v.Want(s))
			}
		}
	}
	if enumerated < 200 {
		t.Errorf("only %d curves were small enough to enumerate", enumerated)
	}
}
