//go:build !purego

#include "textflag.h"

// func vectorPartition(keys []uint64, rest *uint64, pivot uint64) int
//
// SI reads keys, DI writes the lesser ones over those already read, and DX writes the rest. The loop
// stores whole vectors. Their surplus lanes are overwritten later, and never lie past the keys read.
TEXT ·vectorPartition(SB), NOSPLIT, $0-48
	MOVQ         keys_base+0(FP), SI
	MOVQ         keys_len+8(FP), CX
	MOVQ         rest+24(FP), DX
	MOVQ         pivot+32(FP), AX
	VPBROADCASTQ AX, Z0
	MOVQ         SI, DI
	SUBQ         $8, CX
	JLT          tail

loop:
	VMOVDQU64     (SI), Z1
	VPCMPUQ       $1, Z0, Z1, K1 // key < pivot
	KNOTB         K1, K2
	VPCOMPRESSQ.Z Z1, K1, Z2
	VPCOMPRESSQ.Z Z1, K2, Z3
	KMOVB         K1, AX
	POPCNTL       AX, AX
	VMOVDQU64     Z2, (DI)
	VMOVDQU64     Z3, (DX)
	LEAQ          (DI)(AX*8), DI
	NEGQ          AX
	LEAQ          64(DX)(AX*8), DX
	ADDQ          $64, SI
	SUBQ          $8, CX
	JGE           loop

tail:
	// K3 has a bit for each of the last 0 to 7 keys.
	ADDQ          $8, CX
	MOVL          $-1, AX
	BZHIL         CX, AX, AX
	KMOVB         AX, K3
	VMOVDQU64.Z   (SI), K3, Z1
	VPCMPUQ       $1, Z0, Z1, K3, K1
	KXORB         K1, K3, K2
	VPCOMPRESSQ.Z Z1, K1, Z2
	VPCOMPRESSQ.Z Z1, K2, Z3
	VMOVDQU64     Z2, K3, (DI)
	VMOVDQU64     Z3, K3, (DX)
	KMOVB         K1, AX
	POPCNTL       AX, AX
	SUBQ          keys_base+0(FP), DI
	SHRQ          $3, DI
	ADDQ          DI, AX
	MOVQ          AX, ret+40(FP)
	VZEROUPPER
	RET

// func vectorSortSmall(keys []uint64)
//
// The keys lie in Z0 to Z3, and a copy lies on the stack. K4 to K7 mark the lanes that hold a key.
TEXT ·vectorSortSmall(SB), NOSPLIT, $256-24
	MOVQ        keys_base+0(FP), DI
	MOVQ        keys_len+8(FP), CX
	TESTQ       CX, CX
	JEQ         done
	MOVQ        $-1, AX
	BZHIQ       CX, AX, AX
	KMOVD       AX, K4
	VMOVDQU64.Z (DI), K4, Z0
	VMOVDQU64   Z0, (SP)
	CMPQ        CX, $8
	JLE         oneVector
	KSHIFTRD    $8, K4, K5
	KSHIFTRD    $16, K4, K6
	KSHIFTRD    $24, K4, K7
	VMOVDQU64.Z 64(DI), K5, Z1
	VMOVDQU64.Z 128(DI), K6, Z2
	VMOVDQU64.Z 192(DI), K7, Z3
	VMOVDQU64   Z1, 64(SP)
	VMOVDQU64   Z2, 128(SP)
	VMOVDQU64   Z3, 192(SP)

fourVectors:
	VPBROADCASTQ -8(SP)(CX*8), Z4
	VPCMPUQ      $1, Z4, Z0, K4, K0 // other key < this key
	VPCMPUQ      $1, Z4, Z1, K5, K1
	VPCMPUQ      $1, Z4, Z2, K6, K2
	VPCMPUQ      $1, Z4, Z3, K7, K3
	KUNPCKBW     K0, K1, K1
	KUNPCKBW     K2, K3, K3
	KUNPCKWD     K1, K3, K3
	KMOVD        K3, AX
	POPCNTL      AX, AX
	VMOVQ        X4, (DI)(AX*8)
	DECQ         CX
	JNE          fourVectors
	VZEROUPPER
	RET

oneVector:
	VPBROADCASTQ -8(SP)(CX*8), Z4
	VPCMPUQ      $1, Z4, Z0, K4, K1
	KMOVB        K1, AX
	POPCNTL      AX, AX
	VMOVQ        X4, (DI)(AX*8)
	DECQ         CX
	JNE          oneVector
	VZEROUPPER

done:
	RET
