package html

import "strconv"

// count is written as a string, since a JavaScript number cannot hold every int64.
type count int64

func (c count) MarshalText() ([]byte, error) { return strconv.AppendInt(nil, int64(c), 10), nil }

// curve gives bytes for each p from 1 on, by its corners: between two of them it is a straight
// line with a whole slope. That is exact, and keeps the page small when P is a million.
type curve struct {
	P     []int   `json:"p"`
	Bytes []count `json:"bytes"`
}

// add gives the value at a p beyond all earlier ones. Any p that was skipped has 0.
func (c *curve) add(p int, bytes int64) {
	c.padTo(p - 1)
	c.lineTo(p, count(bytes))
}

func (c *curve) padTo(p int) {
	if c.end() < p {
		c.lineTo(c.end()+1, 0)
	}
	if c.end() < p {
		c.lineTo(p, 0)
	}
}

func (c *curve) end() int {
	if len(c.P) == 0 {
		return 0
	}
	return c.P[len(c.P)-1]
}

func (c *curve) lineTo(p int, bytes count) {
	if n := len(c.P); n >= 2 {
		slope := (c.Bytes[n-1] - c.Bytes[n-2]) / count(c.P[n-1]-c.P[n-2])
		if slope == (bytes-c.Bytes[n-1])/count(p-c.P[n-1]) {
			c.P, c.Bytes = c.P[:n-1], c.Bytes[:n-1]
		}
	}
	c.P, c.Bytes = append(c.P, p), append(c.Bytes, bytes)
}
