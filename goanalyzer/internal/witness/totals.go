package witness

// directKeys bounds the table indexed by key, so that one huge key cannot cost gigabytes.
const directKeys = 1 << 20

// totals adds up terms by key, in time that does not depend on the keys it is not given.
type totals struct {
	// direct and sparse map each key ever seen to its index in slots, plus one.
	direct  []uint32
	sparse  map[uint32]uint32
	slots   []slot
	touched []uint32
	stack   []Ref
}

type slot struct {
	amount  int64
	key     uint32
	touched bool
}

func (t *totals) addTerms(terms []Term) {
	for _, term := range terms {
		var number uint32
		if int(term.Key) < len(t.direct) {
			number = t.direct[term.Key]
		}
		if number == 0 {
			number = t.number(term.Key)
		}
		s := &t.slots[number-1]
		s.amount += term.Amount
		if !s.touched {
			s.touched = true
			t.touched = append(t.touched, number-1)
		}
	}
}

// number finds or makes the slot of a key that the direct table lacks.
func (t *totals) number(key uint32) uint32 {
	if number, ok := t.sparse[key]; ok {
		return number
	}
	t.slots = append(t.slots, slot{key: key})
	number := uint32(len(t.slots))
	if key < directKeys {
		t.direct = append(t.direct, make([]uint32, max(0, int(key)+1-len(t.direct)))...)
		t.direct[key] = number
		return number
	}
	if t.sparse == nil {
		t.sparse = map[uint32]uint32{}
	}
	t.sparse[key] = number
	return number
}

func (t *totals) addSum(a *arena, sum Ref) {
	stack := append(t.stack, sum)
	for len(stack) > 0 {
		next := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		for next != 0 {
			n := a.nodes[next]
			t.addTerms(a.terms[n.from:n.to])
			if n.right != 0 {
				stack = append(stack, n.right)
			}
			next = n.left
		}
	}
	t.stack = stack
}

// drain appends the totals that are not zero to out, and starts afresh.
func (t *totals) drain(out []Term) []Term {
	for _, index := range t.touched {
		s := &t.slots[index]
		if s.amount != 0 {
			out = append(out, Term{s.key, s.amount})
		}
		s.amount, s.touched = 0, false
	}
	t.touched = t.touched[:0]
	return out
}
