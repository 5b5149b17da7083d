//go:build !purego

package maxplus

import "golang.org/x/sys/cpu"

func bestKernel() kernel {
	switch {
	case cpu.X86.HasAVX512F && cpu.X86.HasAVX2:
		return avx512
	case cpu.X86.HasAVX2:
		return avx2
	}
	return portable
}

func (k kernel) raiseBlock(out, from *[Block]int64, a, b []int64) {
	_ = a[len(b)+Block-2] // the assembly checks no bounds
	switch k {
	case avx512:
		raiseBlockAVX512(out, from, &a[len(b)-1], &b[0], len(b))
	case avx2:
		raiseBlockAVX2(out, from, &a[len(b)-1], &b[0], len(b))
	default:
		raiseBlockPortable(out, from, a, b)
	}
}

// narrowBlock needs AVX2.
func narrowBlock(out *[Block]int64, base int64, a, b []int32) {
	_ = a[len(b)+Block-2]
	narrowBlockAVX2(out, base, &a[len(b)-1], &b[0], len(b))
}

//go:noescape
func narrowBlockAVX2(out *[Block]int64, base int64, a, b *int32, n int)

//go:noescape
func raiseBlockAVX512(out, from *[Block]int64, a, b *int64, n int)

//go:noescape
func raiseBlockAVX2(out, from *[Block]int64, a, b *int64, n int)
