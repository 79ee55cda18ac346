//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// TALLY counts each digit of the word at an offset from SI, into the quarters of y.
#define TALLY(offset, y) \
	VPXORQ.BCST offset(SI), Y8, y; \
	VPXORQ.BCST (offset+8)(SI), Y9, Y4; \
	VPAND       Y4, y, y; \
	VPOPCNTQ    y, y

// func fillKernel(lines []line, digits *byte, sum uint64) uint64
TEXT ·fillKernel(SB), NOSPLIT, $0-48
	MOVQ      lines_base+0(FP), DI
	MOVQ      lines_len+8(FP), CX
	MOVQ      digits+24(FP), SI
	VMOVQ     sum+32(FP), X0
	VPMOVZXWQ X0, Y0
	VMOVDQU   ·flips+0(SB), Y8
	VMOVDQU   ·flips+32(SB), Y9

fill:
	TALLY(0, Y1)
	TALLY(16, Y2)
	TALLY(32, Y3)
	VPADDQ     Y1, Y2, Y2
	VPADDQ     Y2, Y3, Y3
	VPSLLQ     $16, Y1, Y1
	VPSLLQ     $24, Y2, Y2
	VPTERNLOGQ $0xfe, Y0, Y2, Y1 // Y0 | Y1 | Y2
	VPMOVQD    Y1, X1
	VMOVDQU    X1, line_counts(DI)
	VPADDQ     Y3, Y0, Y0
	VMOVDQU    (SI), X5
	VMOVDQU    16(SI), Y6
	VMOVDQU    X5, line_words(DI)
	VMOVDQU    Y6, (line_words+16)(DI)
	ADDQ       $48, SI
	ADDQ       $line__size, DI
	DECQ       CX
	JNE        fill
	VPMOVQW    Y0, X0
	VMOVQ      X0, ret+40(FP)
	VZEROUPPER
	RET
