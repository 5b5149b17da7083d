package curve

import (
	"math/bits"
	"math/rand/v2"
	"slices"
)

// Largest moves the n largest gains to the front, in any order, and returns them. It is quickselect.
func Largest(gains []int64, n int) []int64 {
	if len(gains) <= n {
		return gains
	}
	for open, wanted := gains, n; ; {
		pivot := open[rand.IntN(len(open))]
		above := moveToFront(open, pivot+1)
		if above > wanted {
			open = open[:above]
			continue
		}
		settled := above + moveToFront(open[above:], pivot)
		if settled >= wanted {
			return gains[:n]
		}
		open, wanted = open[settled:], wanted-settled
	}
}

// moveToFront gathers the gains that are at least a given one, and counts them. It does not branch
// on them, since no processor could predict that.
func moveToFront(gains []int64, least int64) (moved int) {
	for i, gain := range gains {
		gains[i], gains[moved] = gains[moved], gain
		moved += int(uint64(least-1-gain) >> 63)
	}
	return moved
}

// Sort puts gains in ascending order. Where they differ in few bits, as sizes do, it is a radix
// sort, which is several times faster than comparing them.
func (pool *Pool) Sort(gains []int64) {
	const digitBits, mostDigits, fewestForEachDigit = 8, 4, 24
	var differing uint64
	for _, gain := range gains {
		differing |= uint64(gain ^ gains[0])
	}
	lowest := bits.TrailingZeros64(differing)
	digits := (bits.Len64(differing>>lowest) + digitBits - 1) / digitBits
	if digits > mostDigits || int64(differing) < 0 || len(gains) < digits*fewestForEachDigit {
		slices.Sort(gains)
		return
	}
	pool.unsorted = slices.Grow(pool.unsorted[:0], len(gains))[:len(gains)]
	for digit := range digits {
		shift := (lowest + digit*digitBits) % 64
		var next [1 << digitBits]uint32
		for _, gain := range gains {
			next[uint8(gain>>shift)]++
		}
		var start uint32
		for i, count := range &next {
			next[i], start = start, start+count
		}
		copy(pool.unsorted, gains)
		for _, gain := range pool.unsorted {
			at := &next[uint8(gain>>shift)]
			gains[*at] = gain
			*at++
		}
	}
}
