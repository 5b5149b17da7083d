// Package maxplus computes max-plus convolutions of non-decreasing sequences:
// out[k] is the most that a[i] + b[k-i] can be. Every method is exact; they differ only in speed.
//
// Operands lie within 3<<60 of zero, and every result but out[0] is above the highest operand
// minus 1<<62.
package maxplus

// smallResult is the length up to which a plain loop beats setting up a kernel.
const smallResult = 8

// A Convolver holds scratch space, so that it makes no garbage once it has seen its longest input.
type Convolver struct {
	kernel       kernel
	padded       []int64
	narrow       []int32
	mirrored     []int64
	hullA, hullB hull
	splits       []int32
	residues     *residues
}

// New returns a Convolver that uses the widest vectors this processor has.
func New() Convolver { return Convolver{kernel: bestKernel()} }

// Room returns the capacity that Convolve needs for a result of length n.
func Room(n int) int {
	if n <= smallResult {
		return n
	}
	return (n + Block - 1) &^ (Block - 1)
}

// IsShort reports whether an operand of this length is best convolved without regard to shape.
func (c *Convolver) IsShort(n int) bool { return n <= c.kernel.denseLimit() }

// Convolve fills out, whose length is at least that of each operand and less than their sum, and
// whose capacity is at least Room(len(out)).
func (c *Convolver) Convolve(out, a, b []int64) {
	if len(a) < len(b) {
		a, b = b, a
	}
	switch {
	case len(out) <= smallResult:
		everyPair(out, a, b)
	case len(b) <= narrowLimit && c.fitsNarrow(a, b):
		c.denseNarrow(out, a, b)
	case len(b) <= 4*c.kernel.denseLimit():
		c.dense(out, a, b)
	case c.banded(out, a, b, 8*c.kernel.denseLimit()):
	case IsConcave(a):
		c.oneConcave(out, b, a)
	case IsConcave(b):
		c.oneConcave(out, a, b)
	default:
		if period := c.commonPeriod(); period > 1 && len(b) > period*16*c.kernel.denseLimit() {
			c.byResidues(out, a, b, period)
		} else {
			c.banded(out, a, b, len(b))
		}
	}
}

func everyPair(out, a, b []int64) {
	for i, value := range a {
		out[i] = value + b[0]
	}
	for j := 1; j < len(b); j++ {
		shifted, add := out[j:], b[j]
		if last := len(a) - 1; last < len(shifted) {
			shifted[last] = padding
			shifted = shifted[:last+1]
		}
		for i, value := range a[:len(shifted)] {
			shifted[i] = max(shifted[i], value+add)
		}
	}
}

// pad copies a to scratch space with a block of padding on each side.
func (c *Convolver) pad(a []int64) []int64 {
	n := len(a) + 2*Block
	if cap(c.padded) < n {
		c.padded = make([]int64, n+n/2)
		copy(c.padded, paddingBlock[:])
	}
	padded := c.padded[:n]
	copy(padded[Block:], a)
	*(*[Block]int64)(padded[Block+len(a):]) = paddingBlock
	return padded
}

// raise computes the block of results that starts at k, from b[low] to b[high] only.
func (c *Convolver) raise(out, from *[Block]int64, k int, padded, b []int64, low, high int) {
	c.kernel.raiseBlock(out, from, padded[Block+k-high:], b[low:high+1])
}

func blockAt(s []int64, k int) *[Block]int64 { return (*[Block]int64)(s[k : k+Block]) }

func (c *Convolver) dense(out, a, b []int64) {
	padded := c.pad(a)
	for k := 0; k < len(out); k += Block {
		c.raise(blockAt(out, k), &paddingBlock, k, padded, b, max(0, k-len(a)+1), min(len(b), k+Block)-1)
	}
}

// LeastRises sets rises[j-1] to the least that a[i+j] - a[i] can be, for each j < len(a).
func (c *Convolver) LeastRises(rises *[Block]int64, a []int64) {
	last := len(a) - 1
	if IsConcave(a) {
		for j := 1; j <= min(last, Block); j++ {
			rises[j-1] = a[last] - a[last-j]
		}
		return
	}
	c.mirrored = resized(c.mirrored, last)
	for m := range c.mirrored {
		c.mirrored[m] = -a[last-m]
	}
	var falls [Block]int64
	c.raise(&falls, &paddingBlock, last-Block, c.pad(a), c.mirrored, 0, last-1)
	for k, fall := range falls {
		rises[Block-1-k] = -fall
	}
}

// resized returns a slice of length n with arbitrary contents.
func resized[T int32 | int64](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n, n+n/2)
	}
	return s[:n]
}
