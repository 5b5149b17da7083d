//go:build !amd64 || purego

package maxplus

func bestKernel() kernel { return portable }

func (kernel) raiseBlock(out, from *[Block]int64, a, b []int64) { raiseBlockPortable(out, from, a, b) }

func narrowBlock(out *[Block]int64, base int64, a, b []int32) { narrowBlockPortable(out, base, a, b) }
