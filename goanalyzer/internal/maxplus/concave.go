package maxplus

import "math/bits"

// IsConcave reports whether no step of a is larger than the one before.
func IsConcave(a []int64) bool {
	for i := 2; i < len(a); i++ {
		if a[i]-a[i-1] > a[i-1]-a[i-2] {
			return false
		}
	}
	return true
}

// MergeSlopes is Convolve for two concave operands: it takes their steps, largest first.
func MergeSlopes(out, a, b []int64) {
	i, j, k := 1, 1, 1
	atA, atB := a[0], b[0]
	out[0] = atA + atB
	for ; k < len(out) && i < len(a) && j < len(b); k++ {
		if a[i]-atA >= b[j]-atB {
			atA = a[i]
			i++
		} else {
			atB = b[j]
			j++
		}
		out[k] = atA + atB
	}
	rest, add := a[i:], atB
	if len(rest) == 0 {
		rest, add = b[j:], atA
	}
	out = out[k:]
	for i, value := range rest[:len(out)] {
		out[i] = value + add
	}
}

// InsertSlopes is MergeSlopes in place, for a short b, with b[0] left out of every result. The
// long operand is out[:n]. What precedes the first of b's steps is not touched.
func (c *Convolver) InsertSlopes(out []int64, n int, b []int64) {
	end := n // out[:end] has yet to move
	for j := len(b) - 1; j > 0; j-- {
		start := afterStepsOf(out[:end], b[j]-b[j-1])
		c.shift(out, start, min(end, len(out)-j), j, b[j]-b[0])
		end = start + 1
	}
}

// afterStepsOf returns the index at which a concave a has taken all its steps of at least size.
func afterStepsOf(a []int64, size int64) int {
	low, high := 0, len(a)-1
	if high == 0 || a[high]-a[high-1] >= size {
		return high
	}
	for low < high {
		if middle := (low + high) / 2; a[middle+1]-a[middle] >= size {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return low
}

// shift sets s[i+by] = s[i] + add for each i from start up to end.
func (c *Convolver) shift(s []int64, start, end, by int, add int64) {
	if c.kernel != portable {
		for addend := [1]int64{add}; end-start >= Block; end -= Block {
			c.kernel.raiseBlock(blockAt(s, end-Block+by), &paddingBlock, s[end-Block:], addend[:])
		}
	}
	for i := end - 1; i >= start; i-- {
		s[i+by] = s[i] + add
	}
}

// oneConcave is Convolve for a concave b, in time n log n. The best index into a never falls as k
// grows, so the results of one pass bound the search for those halfway between them.
func (c *Convolver) oneConcave(out, a, b []int64) {
	c.splits = resized(c.splits, len(out))
	best := c.splits
	out[0], best[0] = a[0]+b[0], 0
	for stride := 1 << bits.Len(uint(len(out))); stride > 0; stride /= 2 {
		for k := stride; k < len(out); k += 2 * stride {
			low, high := max(int(best[k-stride]), k-len(b)+1), min(k, len(a)-1)
			if k+stride < len(out) {
				high = min(high, int(best[k+stride]))
			}
			most, at := a[low]+b[k-low], low
			for i := low + 1; i <= high; i++ {
				if sum := a[i] + b[k-i]; sum > most {
					most, at = sum, i
				}
			}
			out[k], best[k] = most, int32(at)
		}
	}
}
