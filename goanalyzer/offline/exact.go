package offline

import (
	"cilkmem/goanalyzer/curve"
	"cilkmem/goanalyzer/event"
)

// Exact returns H(1) to H(p) of a finished stream, by the algorithm ExactOff. For
// [event.WorkFirst], H(1) is the serial peak. It panics unless p is from 1 to 2^30.
func (t *Tree) Exact(p int, s event.Scheduler) []int64 {
	whole := evaluate(t, exactRules{curve.NewPool(p), s})
	highWater := make([]int64, p)
	whole.curve.Fill(highWater)
	if s == event.WorkFirst {
		highWater[0] = t.peak
	}
	return highWater
}

type exactPart struct {
	total int64
	curve curve.Curve
}

type exactRules struct {
	pool      *curve.Pool
	scheduler event.Scheduler
}

func (exactRules) strand(total, peak int64) exactPart { return exactPart{total, curve.Flat(peak)} }

func (r exactRules) series(x, y exactPart) exactPart {
	return exactPart{x.total + y.total, r.pool.Max(x.curve, y.curve.Plus(x.total))}
}

func (r exactRules) fork(child, continuation exactPart) exactPart {
	childIdle := max(0, child.total)
	if r.scheduler == event.WorkFirst {
		childIdle = child.total
	}
	return exactPart{child.total + continuation.total,
		r.pool.Parallel(child.curve, childIdle, continuation.curve, max(0, continuation.total))}
}

func (r exactRules) loop(iterations []exactPart) exactPart {
	whole, _ := r.halves(iterations)
	return whole
}

// halves convolves curves of like length, which is far cheaper than one at a time.
func (r exactRules) halves(iterations []exactPart) (whole exactPart, idle int64) {
	if len(iterations) == 1 {
		return iterations[0], max(0, iterations[0].total)
	}
	x, idleX := r.halves(iterations[:len(iterations)/2])
	y, idleY := r.halves(iterations[len(iterations)/2:])
	return exactPart{x.total + y.total, r.pool.Parallel(x.curve, idleX, y.curve, idleY)}, idleX + idleY
}
