package witness

// convolver computes max-plus convolutions in storage that it reuses.
type convolver struct {
	out curve
}

// convolve returns the first limit entries of out[k] = max(a[i] + b[k-i]). The result is valid
// until the next call.
func (v *convolver) convolve(l *Ledger, a, b curve, limit int) curve {
	out := v.out[:0]
	split := 0
	for k := range min(len(a)+len(b)-1, limit) {
		low, high := max(0, k-len(b)+1), min(k, len(a)-1)
		split = max(split, low)
		best := a[split].Bytes + b[k-split].Bytes
		for i := low; i <= high; i++ {
			if bytes := a[i].Bytes + b[k-i].Bytes; bytes > best {
				best, split = bytes, i
			}
		}
		out = append(out, l.plus(a[split], b[k-split]))
	}
	v.out = out
	return out.trimmed()
}
