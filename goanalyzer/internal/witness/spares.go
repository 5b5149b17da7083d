package witness

// maxSpares bounds the storage that waits for reuse.
const maxSpares = 32

// spares holds the storage of curves whose frames were let go. When a deep nest unwinds, each level
// needs room for the long curves that the level below has just finished with.
type spares []curve

func (s *spares) keep(c curve) {
	if len(*s) < maxSpares && cap(c) > shortCurve {
		*s = append(*s, c)
	}
}

// withRoom returns c with room for n entries.
func (s *spares) withRoom(c curve, n int) curve {
	for cap(c) < n {
		last := len(*s) - 1
		if last < 0 {
			return append(make(curve, 0, n+n/2), c...)
		}
		if spare := (*s)[last]; cap(spare) >= n {
			c = append(spare[:0], c...)
		}
		*s = (*s)[:last]
	}
	return c
}
