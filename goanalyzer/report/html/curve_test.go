package html

import (
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func (c *curve) expand() []int64 {
	var values []int64
	for i, p := range c.P {
		for q := len(values) + 1; q < p; q++ {
			rise, run := int64(c.Bytes[i]-c.Bytes[i-1]), int64(p-c.P[i-1])
			values = append(values, int64(c.Bytes[i-1])+rise*int64(q-c.P[i-1])/run)
		}
		values = append(values, int64(c.Bytes[i]))
	}
	return values
}

func TestCurveLosesNothing(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		values := rapid.SliceOf(rapid.Int64Range(-2, 4)).Draw(t, "values")
		var c curve
		for i, value := range values {
			if value != 0 {
				c.add(i+1, value)
			}
		}
		c.padTo(len(values))
		if got := c.expand(); !slices.Equal(got, values) {
			t.Fatalf("corners %v give %v", c, got)
		}
	})
}

func TestCurveKeepsOnlyCorners(t *testing.T) {
	var c curve
	for p := 10; p <= 1000; p++ {
		c.add(p, int64(7*min(p, 500)))
	}
	if want := []int{1, 9, 10, 500, 1000}; !slices.Equal(c.P, want) {
		t.Errorf("corners at %v, want %v", c.P, want)
	}
}
