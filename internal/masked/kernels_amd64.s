//go:build !purego

#include "textflag.h"

// A vector has 32 symbols, so each turn of a loop takes half a word of the mask.
// BX is that half, and CX how many are left.
#define BEGIN \
	MOVQ mask_base+0(FP), BX; \
	MOVQ mask_len+8(FP), CX; \
	ADDQ CX, CX

#define END(loop) \
	ADDQ $4, BX; \
	DECQ CX; \
	JNE  loop; \
	VZEROUPPER; \
	RET

// func testKernel(mask []uint64, symbols *uint16, set *Set)
TEXT ·testKernel(SB), NOSPLIT, $0-40
	BEGIN
	MOVQ         symbols+24(FP), SI
	MOVQ         set+32(FP), AX
	VMOVDQU16    (AX), Z0
	MOVL         $15, AX
	VPBROADCASTW AX, Z1
	MOVL         $1, AX
	VPBROADCASTW AX, Z2

loop:
	// A symbol's high bits pick 16 bits of the set, and its low bits one of those.
	VMOVDQU16 (SI), Z3
	VPSRLW    $4, Z3, Z4
	VPERMW    Z0, Z4, Z4
	VPANDQ    Z1, Z3, Z3
	VPSRLVW   Z3, Z4, Z4
	VPTESTMW  Z2, Z4, K1
	KMOVD     K1, (BX)
	ADDQ      $64, SI
	END(loop)

// func hasBitsKernel(mask []uint64, symbols *uint16, wanted uint16)
TEXT ·hasBitsKernel(SB), NOSPLIT, $0-34
	BEGIN
	MOVQ         symbols+24(FP), SI
	MOVWLZX      wanted+32(FP), AX
	VPBROADCASTW AX, Z0

loop:
	VPTESTMW (SI), Z0, K1
	KMOVD    K1, (BX)
	ADDQ     $64, SI
	END(loop)

// func fillKernel(mask []uint64, dst *uint16, symbol uint16)
TEXT ·fillKernel(SB), NOSPLIT, $0-34
	BEGIN
	MOVQ         dst+24(FP), DI
	MOVWLZX      symbol+32(FP), AX
	VPBROADCASTW AX, Z0

loop:
	KMOVD     (BX), K1
	VMOVDQU16 Z0, K1, (DI)
	ADDQ      $64, DI
	END(loop)

// func expandKernel(mask []uint64, dst, src *uint16)
TEXT ·expandKernel(SB), NOSPLIT, $0-40
	BEGIN
	MOVQ dst+24(FP), DI
	MOVQ src+32(FP), SI

loop:
	// The load reads only as many symbols as the mask selects.
	MOVL        (BX), AX
	KMOVD       AX, K1
	VPEXPANDW.Z (SI), K1, Z0
	VMOVDQU16   Z0, K1, (DI)
	POPCNTL     AX, AX
	LEAQ        (SI)(AX*2), SI
	ADDQ        $64, DI
	END(loop)

// func compressKernel(mask []uint64, dst, src *uint16)
TEXT ·compressKernel(SB), NOSPLIT, $0-40
	BEGIN
	MOVQ dst+24(FP), DI
	MOVQ src+32(FP), SI
	MOVL $-1, R8

loop:
	// Compressing straight to memory is very slow on some processors.
	MOVL          (BX), AX
	KMOVD         AX, K1
	VMOVDQU16     (SI), Z0
	VPCOMPRESSW.Z Z0, K1, Z0
	POPCNTL       AX, AX
	BZHIL         AX, R8, DX
	KMOVD         DX, K2
	VMOVDQU16     Z0, K2, (DI)
	LEAQ          (DI)(AX*2), DI
	ADDQ          $64, SI
	END(loop)
