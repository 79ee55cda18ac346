//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// TEST sets all bits in each byte of Y0 whose start fails a probe. The probe's two tables are
// in vectors, and its bytes start at an address.
#define TEST(low, high, address) \
	VMOVDQU  address, Y1  \
	VPSRLW   $4, Y1, Y2   \
	VPAND    Y14, Y1, Y1  \
	VPAND    Y14, Y2, Y2  \
	VPSHUFB  Y1, low, Y1  \
	VPSHUFB  Y2, high, Y2 \
	VPAND    Y1, Y2, Y1   \
	VPCMPEQB Y13, Y1, Y1  \
	VPOR     Y1, Y0, Y0

// func firstPassing(text []byte, starts int, probes []probe, orHigh bool) int
TEXT ·firstPassing(SB), NOSPLIT, $0-72
	MOVQ    text_base+0(FP), SI
	MOVQ    starts+24(FP), CX
	MOVQ    probes_base+32(FP), R8
	MOVQ    probes_len+40(FP), R9
	IMULQ   $probe__size, R9
	ADDQ    R8, R9                // the end of the probes
	MOVBLZX orHigh+56(FP), R10
	NEGL    R10                   // all ones if high bytes pass

	MOVL         $0x0f, AX
	VMOVD        AX, X14
	VPBROADCASTB X14, Y14
	VPXOR        Y13, Y13, Y13
	XORQ         DI, DI           // the first of the starts at hand

	// The first three probes stay in registers. Few vectors get past them to the others.
	VBROADCASTI128 (0*probe__size+probe_low)(R8), Y5
	VBROADCASTI128 (0*probe__size+probe_high)(R8), Y6
	MOVQ           (0*probe__size+probe_offset)(R8), R11
	VBROADCASTI128 (1*probe__size+probe_low)(R8), Y7
	VBROADCASTI128 (1*probe__size+probe_high)(R8), Y8
	MOVQ           (1*probe__size+probe_offset)(R8), R12
	VBROADCASTI128 (2*probe__size+probe_low)(R8), Y9
	VBROADCASTI128 (2*probe__size+probe_high)(R8), Y10
	MOVQ           (2*probe__size+probe_offset)(R8), R13
	ADDQ           $(3*probe__size), R8

vector:
	LEAQ  (SI)(DI*1), DX
	VPXOR Y0, Y0, Y0
	TEST(Y5, Y6, (DX)(R11*1))
	TEST(Y7, Y8, (DX)(R12*1))
	TEST(Y9, Y10, (DX)(R13*1))
	VPMOVMSKB Y0, AX
	NOTL      AX
	TESTL     AX, AX
	JNZ       others

judge:
	VMOVDQU   (DX), Y1
	VPMOVMSKB Y1, BX
	ANDL      R10, BX
	ORL       BX, AX
	JNZ       found
	ADDQ      $32, DI
	CMPQ      DI, CX
	JB        vector
	JMP       done

others:
	MOVQ R8, BX
	JMP  more

probe:
	VBROADCASTI128 probe_low(BX), Y3
	VBROADCASTI128 probe_high(BX), Y4
	MOVQ           probe_offset(BX), AX
	TEST(Y3, Y4, (DX)(AX*1))
	ADDQ           $probe__size, BX

more:
	CMPQ      BX, R9
	JB        probe
	VPMOVMSKB Y0, AX
	NOTL      AX
	JMP       judge

found:
	BSFL AX, AX
	ADDQ AX, DI

done:
	VZEROUPPER
	MOVQ DI, ret+64(FP)
	RET
