package maxplus

import "slices"

// Block is the number of results that a kernel computes at once.
const Block = 32

// padding stands beside an operand. It never wins a maximum, and adding to it does not overflow.
const padding = -1 << 62

// A kernel is one way to compute a block. Its value also tells how fast it is.
type kernel uint8

const (
	portable kernel = iota
	avx2
	avx512
)

// denseLimit returns the length of the shorter operand up to which trying every pair costs about
// as much as merging slopes does.
func (k kernel) denseLimit() int { return [...]int{portable: 4, avx2: 16, avx512: 40}[k] }

// raiseBlockPortable is the reference for raiseBlock, which for each k sets
//
//	out[k] = max(from[k], a[len(b)-1+k-j] + b[j] for every j)
//
// It reads everything before it writes, so out may overlap the operands. b must not be empty.
func raiseBlockPortable(out, from *[Block]int64, a, b []int64) {
	best := *from
	for j, add := range b {
		for k, value := range (*[Block]int64)(a[len(b)-1-j:]) {
			best[k] = max(best[k], value+add)
		}
	}
	*out = best
}

var paddingBlock = [Block]int64(slices.Repeat([]int64{padding}, Block))
