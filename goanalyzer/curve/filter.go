package curve

import "cilkmem/goanalyzer/internal/maxplus"

// A Filter recognizes parts that are too small to matter beside a given curve: for every i, that
// curve has a better use for the strands. It stays right when more parts are put in parallel with
// the curve. The zero value recognizes only parts that gain nothing by running.
type Filter struct {
	leastGain [maxplus.Block]int64 // from 1, 2, ... more strands
}

// Fit sets the filter for c, which it does not use up.
func (pool *Pool) Fit(f *Filter, c Curve, idle int64) {
	if c.Len() < pool.p {
		return
	}
	t := pool.take(pool.p + 1)
	c.Fill(t.values[1:])
	t.values[0] = idle
	pool.convolver.LeastRises(&f.leastGain, t.values)
	pool.put(t)
}

// Absorbs reports whether putting c in parallel would only add its idle bytes. It may miss a long
// c, and does not use c up.
func (f *Filter) Absorbs(c Curve, idle int64) bool {
	return f.AbsorbsStrand(c.floor-idle) && (c.rise == nil || f.absorbsTable(c.rise, idle))
}

// AbsorbsStrand is Absorbs for one strand, given what it gains by running.
func (f *Filter) AbsorbsStrand(gain int64) bool { return gain <= f.leastGain[0] }

func (f *Filter) absorbsTable(t *table, idle int64) bool {
	if len(t.values) > shortTable {
		return false
	}
	for i, value := range t.values[1:] {
		if value+t.offset-idle > f.leastGain[i] {
			return false
		}
	}
	return true
}
