package tracetest

import "cilkmem/goanalyzer/event"

// Recursion returns H(1) to H(p) by the plain recursion over the series-parallel tree, with no
// shortcut. It reaches programs that are too large for BruteForce.
func Recursion(program Program, p int, s event.Scheduler) []int64 {
	exactly := program.tree().exactly(p, s)
	highWater := make([]int64, p)
	best := int64(0)
	for i := range highWater {
		if i+1 < len(exactly) {
			best = max(best, exactly[i+1])
		}
		highWater[i] = best
	}
	if s == event.WorkFirst {
		highWater[0] = program.SerialPeak()
	}
	return highWater
}

// exactly returns the most bytes with exactly 0, 1, ... running strands.
func (c *component) exactly(p int, s event.Scheduler) []int64 {
	r := []int64{0}
	raise := func(i int, bytes int64) {
		if i == len(r) {
			r = append(r, bytes)
		}
		r[i] = max(r[i], bytes)
	}
	before := int64(0)
	for n, part := range c.parts {
		next := part.exactly(p, s)
		if c.composition == series {
			for i, bytes := range next {
				raise(i, before+bytes)
			}
			before += part.total
			continue
		}
		sofar := r
		r = nil
		for i := range sofar {
			for j := 0; j < len(next) && i+j <= p; j++ {
				if c.composition == fork && s == event.WorkFirst && n == 1 && i == 0 {
					raise(j, c.parts[0].total+next[j])
				} else {
					raise(i+j, sofar[i]+next[j])
				}
			}
		}
	}
	if c.composition == strand {
		r = append(r, c.peak)
	}
	r[0] = max(0, c.total)
	return r
}
