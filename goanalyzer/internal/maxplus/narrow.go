package maxplus

import (
	"math"
	"slices"
)

// narrowLimit is the length of the shorter operand up to which trying every pair in 32 bits costs
// less than finding out which pairs to try.
const narrowLimit = 1024

// fitsNarrow reports whether the results rise by less than 2 GiB, and the kernel can use that.
func (c *Convolver) fitsNarrow(a, b []int64) bool {
	riseA, riseB := a[len(a)-1]-a[0], b[len(b)-1]-b[0]
	return c.kernel != portable && riseA <= math.MaxInt32-riseB
}

// denseNarrow is dense in 32 bits, which doubles the lanes and has a vector maximum on AVX2.
func (c *Convolver) denseNarrow(out, a, b []int64) {
	c.narrow = resized(c.narrow, len(a)+len(b)+2*Block)
	padded, addends := c.narrow[:len(a)+2*Block], c.narrow[len(a)+2*Block:]
	*(*[Block]int32)(padded) = narrowPaddingBlock
	*(*[Block]int32)(padded[Block+len(a):]) = narrowPaddingBlock
	narrowRises(padded[Block:], a)
	narrowRises(addends, b)
	for k := 0; k < len(out); k += Block {
		low, high := max(0, k-len(a)+1), min(len(b), k+Block)-1
		narrowBlock(blockAt(out, k), a[0]+b[0], padded[Block+k-high:], addends[low:high+1])
	}
}

func narrowRises(rises []int32, a []int64) {
	rises, first := rises[:len(a)], a[0]
	for i, value := range a {
		rises[i] = int32(value - first)
	}
}

// narrowBlockPortable is the reference for narrowBlock, which for each k sets
//
//	out[k] = base + max(0, a[len(b)-1+k-j] + b[j] for every j)
func narrowBlockPortable(out *[Block]int64, base int64, a, b []int32) {
	for k := range out {
		var best int32
		for j, add := range b {
			best = max(best, a[len(b)-1+k-j]+add)
		}
		out[k] = base + int64(best)
	}
}

var narrowPaddingBlock = [Block]int32(slices.Repeat([]int32{math.MinInt32}, Block))
