//go:build !purego

#include "textflag.h"

// The block stays in registers while b is walked forwards and a backwards.

#define RAISE512(offset, best) \
	VPADDQ  offset(SI), Z8, Z9; \
	VPMAXSQ Z9, best, best

// AVX2 has no 64-bit maximum.
#define RAISE256(offset, best) \
	VPADDQ    offset(SI), Y8, Y9; \
	VPCMPGTQ  best, Y9, Y10;      \
	VBLENDVPD Y10, Y9, best, best

// func raiseBlockAVX512(out, from *[Block]int64, a, b *int64, n int)
TEXT ·raiseBlockAVX512(SB), NOSPLIT, $0-40
	MOVQ out+0(FP), DI
	MOVQ from+8(FP), AX
	MOVQ a+16(FP), SI
	MOVQ b+24(FP), BX
	MOVQ n+32(FP), CX
	VMOVDQU64 0(AX), Z0
	VMOVDQU64 64(AX), Z1
	VMOVDQU64 128(AX), Z2
	VMOVDQU64 192(AX), Z3

next:
	VPBROADCASTQ (BX), Z8
	RAISE512(0, Z0)
	RAISE512(64, Z1)
	RAISE512(128, Z2)
	RAISE512(192, Z3)
	SUBQ $8, SI
	ADDQ $8, BX
	DECQ CX
	JNZ  next

	VMOVDQU64 Z0, 0(DI)
	VMOVDQU64 Z1, 64(DI)
	VMOVDQU64 Z2, 128(DI)
	VMOVDQU64 Z3, 192(DI)
	VZEROUPPER
	RET

// func raiseBlockAVX2(out, from *[Block]int64, a, b *int64, n int)
TEXT ·raiseBlockAVX2(SB), NOSPLIT, $0-40
	MOVQ out+0(FP), DI
	MOVQ from+8(FP), AX
	MOVQ a+16(FP), SI
	MOVQ b+24(FP), BX
	MOVQ n+32(FP), CX
	VMOVDQU 0(AX), Y0
	VMOVDQU 32(AX), Y1
	VMOVDQU 64(AX), Y2
	VMOVDQU 96(AX), Y3
	VMOVDQU 128(AX), Y4
	VMOVDQU 160(AX), Y5
	VMOVDQU 192(AX), Y6
	VMOVDQU 224(AX), Y7

next:
	VPBROADCASTQ (BX), Y8
	RAISE256(0, Y0)
	RAISE256(32, Y1)
	RAISE256(64, Y2)
	RAISE256(96, Y3)
	RAISE256(128, Y4)
	RAISE256(160, Y5)
	RAISE256(192, Y6)
	RAISE256(224, Y7)
	SUBQ $8, SI
	ADDQ $8, BX
	DECQ CX
	JNZ  next

	VMOVDQU Y0, 0(DI)
	VMOVDQU Y1, 32(DI)
	VMOVDQU Y2, 64(DI)
	VMOVDQU Y3, 96(DI)
	VMOVDQU Y4, 128(DI)
	VMOVDQU Y5, 160(DI)
	VMOVDQU Y6, 192(DI)
	VMOVDQU Y7, 224(DI)
	VZEROUPPER
	RET

#define RAISE32(offset, best) \
	VPADDD  offset(SI), Y8, Y9; \
	VPMAXSD Y9, best, best

// WIDEN stores eight results, given the register that holds them and its lower half.
#define WIDEN(offset, best, lower) \
	VEXTRACTI128 $1, best, X10; \
	VPMOVZXDQ    lower, Y9;     \
	VPMOVZXDQ    X10, Y10;      \
	VPADDQ       Y8, Y9, Y9;    \
	VPADDQ       Y8, Y10, Y10;  \
	VMOVDQU      Y9, offset(DI); \
	VMOVDQU      Y10, (offset+32)(DI)

// func narrowBlockAVX2(out *[Block]int64, base int64, a, b *int32, n int)
TEXT ·narrowBlockAVX2(SB), NOSPLIT, $0-40
	MOVQ out+0(FP), DI
	MOVQ a+16(FP), SI
	MOVQ b+24(FP), BX
	MOVQ n+32(FP), CX
	VPXOR Y0, Y0, Y0
	VPXOR Y1, Y1, Y1
	VPXOR Y2, Y2, Y2
	VPXOR Y3, Y3, Y3

next:
	VPBROADCASTD (BX), Y8
	RAISE32(0, Y0)
	RAISE32(32, Y1)
	RAISE32(64, Y2)
	RAISE32(96, Y3)
	SUBQ $4, SI
	ADDQ $4, BX
	DECQ CX
	JNZ  next

	VPBROADCASTQ base+8(FP), Y8
	WIDEN(0, Y0, X0)
	WIDEN(64, Y1, X1)
	WIDEN(128, Y2, X2)
	WIDEN(192, Y3, X3)
	VZEROUPPER
	RET
