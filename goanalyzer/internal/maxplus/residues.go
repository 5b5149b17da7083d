package maxplus

// maxPeriod is the longest period that is looked for.
const maxPeriod = 256

// residues is the scratch space of byResidues.
type residues struct {
	convolver Convolver
	a, b, out []int64
}

// commonPeriod returns the distance between corners that covers most of the two hulls, or 1 if no
// greater distance recurs over a good share of them.
func (c *Convolver) commonPeriod() int {
	var covered [maxPeriod + 1]int
	for _, corners := range [][]int32{c.hullA.corners, c.hullB.corners} {
		for i, corner := range corners[1:] {
			if distance := corner - corners[i]; 1 < distance && distance <= maxPeriod {
				covered[distance] += int(distance)
			}
		}
	}
	period := 1
	covered[1] = (len(c.hullA.ceiling) + len(c.hullB.ceiling)) / 8
	for distance, length := range covered {
		if length > covered[period] && length >= 16*distance {
			period = distance
		}
	}
	return period
}

// byResidues is Convolve for operands that repeat a pattern, as sums of equal tasks do. Their hulls
// touch them only once a period, and so rule out little; but every period-th value on its own is
// concave or nearly so. Neither operand is shorter than the period.
func (c *Convolver) byResidues(out, a, b []int64, period int) {
	if c.residues == nil {
		c.residues = &residues{convolver: Convolver{kernel: c.kernel}}
	}
	r := c.residues
	for k := range out {
		out[k] = padding
	}
	for i := range period {
		r.a = everyNth(r.a, a[i:], period)
		concaveA := IsConcave(r.a)
		for j := range min(period, len(out)-i) {
			r.b = everyNth(r.b, b[j:], period)
			n := min(len(r.a)+len(r.b)-1, (len(out)-i-j+period-1)/period)
			r.out = resized(r.out, Room(n))[:n]
			if x, y := r.a[:min(n, len(r.a))], r.b[:min(n, len(r.b))]; concaveA && IsConcave(y) {
				MergeSlopes(r.out, x, y)
			} else {
				r.convolver.Convolve(r.out, x, y)
			}
			for k, sum := range r.out {
				at := &out[i+j+k*period]
				*at = max(*at, sum)
			}
		}
	}
}

func everyNth(into, s []int64, n int) []int64 {
	into = resized(into, (len(s)+n-1)/n)
	for i := range into {
		into[i] = s[i*n]
	}
	return into
}
