package symbolize

import (
	"cmp"
	"slices"
	"sort"
)

// span gives a value to the addresses from start up to end.
type span[T any] struct {
	start, end uint64
	value      T
}

// spans are disjoint, or else identical: a linker merges the copies of an inline function.
type spans[T any] []span[T]

// add leaves out code that the linker discarded, which debug information places at address 0.
func (s *spans[T]) add(ranges [][2]uint64, value T) {
	for _, r := range ranges {
		if r[0] != 0 && r[0] < r[1] {
			*s = append(*s, span[T]{r[0], r[1], value})
		}
	}
}

// sort must come before at. Of equal starts it keeps the first, as the linker keeps the first copy.
func (s *spans[T]) sort() {
	slices.SortStableFunc(*s, func(a, b span[T]) int { return cmp.Compare(a.start, b.start) })
	*s = slices.CompactFunc(*s, func(a, b span[T]) bool { return a.start == b.start })
}

func (s spans[T]) at(address uint64) (value T, found bool) {
	i := sort.Search(len(s), func(i int) bool { return s[i].start > address })
	if i == 0 || address >= s[i-1].end {
		return value, false
	}
	return s[i-1].value, true
}
