package maxplus

import "math/bits"

// A hull is the least concave function that is nowhere below a sequence.
type hull struct {
	corners []int32
	ceiling []int64 // its values, rounded up
}

// steeper reports whether rise1/run1 > rise2/run2. Nothing is negative.
func steeper(rise1 int64, run1 int32, rise2 int64, run2 int32) bool {
	high1, low1 := bits.Mul64(uint64(rise1), uint64(run2))
	high2, low2 := bits.Mul64(uint64(rise2), uint64(run1))
	return high1 > high2 || high1 == high2 && low1 > low2
}

func (h *hull) fit(a []int64) {
	corners, n := bends(h.corners, a), 0
	for _, i := range corners {
		for value := a[i]; n >= 2; n-- {
			before, last := corners[n-2], corners[n-1]
			if !steeper(value-a[last], i-last, a[last]-a[before], last-before) {
				break
			}
		}
		corners[n] = i
		n++
	}
	h.corners, h.ceiling = corners[:n], append(h.ceiling[:0], a...)
	for c, to := range h.corners[1:] {
		if from := corners[c]; to-from > 1 {
			fillLine(h.ceiling[from : to+1])
		}
	}
}

// bends lists the ends of a and the points that are not below the line between their neighbours. It
// has no branch to mispredict, and leaves fit about half as much to do.
func bends(into []int32, a []int64) []int32 {
	into = resized(into, len(a))
	into[0] = 0
	n := 1
	for i := 1; i < len(a)-1; i++ {
		into[n] = int32(i)
		n += 1 - int(uint64((a[i]-a[i-1])-(a[i+1]-a[i]))>>63)
	}
	into[n] = int32(len(a) - 1)
	return into[:n+1]
}

// fillLine replaces the inner values with the line between the ends, rounded up.
func fillLine(s []int64) {
	run, rise := int64(len(s)-1), s[len(s)-1]-s[0]
	whole, fraction := rise/run, rise%run
	value, carried := s[0], run-1
	for i := 1; i < len(s)-1; i++ {
		value += whole
		if carried += fraction; carried >= run {
			value, carried = value+1, carried-run
		}
		s[i] = value
	}
}

// findSplits sets splits[k] to the index into b at which the hulls' sum is highest for result k.
func (c *Convolver) findSplits(n int, a, b []int64) {
	c.splits = resized(c.splits, len(a)+len(b))
	inA, inB := c.hullA.corners, c.hullB.corners
	c.splits[0] = 0
	for k := 1; k < n; {
		if len(inA) == 1 || len(inB) > 1 && steeper(b[inB[1]]-b[inB[0]], inB[1]-inB[0], a[inA[1]]-a[inA[0]], inA[1]-inA[0]) {
			for j := inB[0] + 1; j <= inB[1]; j, k = j+1, k+1 {
				c.splits[k] = j
			}
			inB = inB[1:]
		} else {
			for i := inA[0]; i < inA[1]; i, k = i+1, k+1 {
				c.splits[k] = inB[0]
			}
			inA = inA[1:]
		}
	}
}

// banded is Convolve for operands that are nearly concave, as sums of many tasks are. The sum of
// their hulls bounds each pair and falls off on both sides of its best split, so the search widens
// from there only until that bound is no better than what it has found.
//
// It gives up, and returns false, if the mean width of the search would be more than width.
func (c *Convolver) banded(out, a, b []int64, width int) bool {
	c.hullA.fit(a)
	c.hullB.fit(b)
	c.findSplits(len(out), a, b)
	padded := c.pad(a)
	budget := (len(out)/Block + 1) * width
	for k := 0; k < len(out); k += Block {
		block, found := blockAt(out, k), out[k:min(k+Block, len(out))]
		least, most := max(0, k-len(a)+1), min(len(b), k+len(found))-1
		low, high := int(c.splits[k]), int(c.splits[k+len(found)-1])
		c.raise(block, &paddingBlock, k, padded, b, low, high)
		for step := 8; low > least && c.couldImprove(found, k, low-1); step *= 2 {
			next := max(least, low-step)
			c.raise(block, block, k, padded, b, next, low-1)
			low = next
		}
		for step := 8; high < most && c.couldImprove(found, k, high+1); step *= 2 {
			next := min(most, high+step)
			c.raise(block, block, k, padded, b, high+1, next)
			high = next
		}
		if budget -= high - low; budget < 0 {
			return false
		}
	}
	return true
}

// couldImprove reports whether the hulls leave room for b[j] to beat one of the results from k on.
func (c *Convolver) couldImprove(found []int64, k, j int) bool {
	first := k - j
	if first < 0 {
		found, first = found[-first:], 0
	}
	bounds, add := c.hullA.ceiling[first:], c.hullB.ceiling[j]
	for i := range min(len(found), len(bounds)) {
		if bounds[i]+add > found[i] {
			return true
		}
	}
	return false
}
