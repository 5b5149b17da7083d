// Package amount is arithmetic on byte counts that stops at a ceiling and never wraps. An allowance
// times 2^40 processors would otherwise come out negative, and fit.
package amount

import (
	"math"
	"math/bits"

	"cilkmem/proto/cilkmempb"
)

// Add adds two counts that are not negative.
func Add(a, b int64) int64 { return int64(min(uint64(a)+uint64(b), math.MaxInt64)) }

// Sum is Add for any number of counts.
func Sum(counts ...int64) (sum int64) {
	for _, count := range counts {
		sum = Add(sum, count)
	}
	return sum
}

// Product multiplies counts that are not negative.
func Product(a, b int64) int64 {
	high, low := bits.Mul64(uint64(a), uint64(b))
	if high != 0 || low > math.MaxInt64 {
		return math.MaxInt64
	}
	return int64(low)
}

// At returns a term's bytes on p processors.
func At(term *cilkmempb.Term, p int64) int64 {
	bytes := Add(term.Bytes, Product(term.BytesPerAddedProcessor, p-1))
	if term.MostBytes != 0 {
		return min(bytes, term.MostBytes)
	}
	return bytes
}

// Total adds up terms on p processors.
func Total(terms []*cilkmempb.Term, p int64) (bytes int64) {
	for _, term := range terms {
		bytes = Add(bytes, At(term, p))
	}
	return bytes
}
