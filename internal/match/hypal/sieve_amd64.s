//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// Both kernels keep the planes in R8 to R10, the test in SI, its number in CX,
// the word offsets of x and y in AX and BX, and the block's number in DX.

#define LOAD512(at, plane, word, shift, dst) \
	VMOVDQU64 at(plane)(word*8), dst;     \
	VMOVDQU64 (at+8)(plane)(word*8), Z15; \
	VPSHRDVQ  shift, Z15, dst

// With a as the last operand: 0x60 is a & (b^c), 0x28 is (a^b) & c, and 0xe0 is a & (b|c).
#define PAIR512(at, acc) \
	LOAD512(at, R8, AX, Z8, Z2);    \
	LOAD512(at, R8, BX, Z9, Z3);    \
	LOAD512(at, R9, AX, Z8, Z4);    \
	LOAD512(at, R9, BX, Z9, Z5);    \
	VPTERNLOGQ $0x60, Z3, Z2, acc;  \
	VPXORQ     Z4, Z5, Z5;          \
	VPTERNLOGQ $0x28, Z10, Z11, Z4; \
	VPTERNLOGQ $0xe0, Z5, Z4, acc

// 0x6a is a&b ^ c, and 0xca is b if a, else c.
#define LETTER512(at, acc) \
	LOAD512(at, R8, AX, Z8, Z2);    \
	LOAD512(at, R9, AX, Z8, Z3);    \
	LOAD512(at, R10, AX, Z8, Z4);   \
	VMOVDQA64  Z2, Z5;              \
	VPTERNLOGQ $0x6a, Z11, Z12, Z5; \
	VPTERNLOGQ $0x6a, Z9, Z10, Z2;  \
	VPTERNLOGQ $0x6a, Z2, Z3, Z5;   \
	VPTERNLOGQ $0xca, Z13, Z5, Z4;  \
	VPANDQ     Z4, acc, acc

// func sieveAVX512(lo, hi, base *uint64, tests *test, n, blind, blocks int, out *block) int
TEXT ·sieveAVX512(SB), NOSPLIT, $0-72
	MOVQ lo+0(FP), R8
	MOVQ hi+8(FP), R9
	MOVQ base+16(FP), R10
	MOVQ n+32(FP), R11
	MOVQ blind+40(FP), R12
	XORQ DX, DX

block:
	MOVQ       tests+24(FP), SI
	XORQ       CX, CX
	VPTERNLOGQ $0xff, Z0, Z0, Z0
	VMOVDQA64  Z0, Z1

test:
	MOVQ         test_xWord(SI), AX
	VPBROADCASTQ test_xShift(SI), Z8
	CMPQ         test_isPair(SI), $0
	JEQ          letter
	MOVQ         test_yWord(SI), BX
	VPBROADCASTQ test_yShift(SI), Z9
	VPBROADCASTQ test_wobble(SI), Z10
	VPBROADCASTQ test_flip(SI), Z11
	PAIR512(0, Z0)
	PAIR512(64, Z1)

tested:
	ADDQ     $test__size, SI
	INCQ     CX
	CMPQ     CX, R12
	JLT      test
	VPORQ    Z0, Z1, Z2
	VPTESTMQ Z2, Z2, K1
	KORTESTW K1, K1
	JEQ      empty
	CMPQ     CX, R11
	JLT      test
	MOVQ     out+56(FP), DI
	VMOVDQU64 Z0, (DI)
	VMOVDQU64 Z1, 64(DI)
	JMP      done

letter:
	VPBROADCASTQ test_one(SI), Z9
	VPBROADCASTQ test_lo(SI), Z10
	VPBROADCASTQ test_hi(SI), Z11
	VPBROADCASTQ test_both(SI), Z12
	VPBROADCASTQ test_other(SI), Z13
	LETTER512(0, Z0)
	LETTER512(64, Z1)
	JMP          tested

empty:
	ADDQ $128, R8
	ADDQ $128, R9
	ADDQ $128, R10
	INCQ DX
	CMPQ DX, blocks+48(FP)
	JLT  block

done:
	VZEROUPPER
	MOVQ DX, ret+64(FP)
	RET

#define LOAD256(at, plane, word, shift, back, dst) \
	VMOVDQU at(plane)(word*8), dst;     \
	VMOVDQU (at+8)(plane)(word*8), Y15; \
	VPSRLVQ shift, dst, dst;            \
	VPSLLVQ back, Y15, Y15;             \
	VPOR    Y15, dst, dst

#define PAIR256(at, acc) \
	LOAD256(at, R8, AX, Y8, Y9, Y4);   \
	LOAD256(at, R8, BX, Y10, Y11, Y5); \
	VPXOR Y4, Y5, Y5;                  \
	VPAND Y5, acc, acc;                \
	LOAD256(at, R9, AX, Y8, Y9, Y4);   \
	LOAD256(at, R9, BX, Y10, Y11, Y5); \
	VPXOR Y4, Y5, Y5;                  \
	VPXOR Y13, Y4, Y4;                 \
	VPAND Y12, Y4, Y4;                 \
	VPOR  Y4, Y5, Y5;                  \
	VPAND Y5, acc, acc

#define LETTER256(at, acc) \
	LOAD256(at, R8, AX, Y8, Y9, Y4);  \
	LOAD256(at, R9, AX, Y8, Y9, Y5);  \
	LOAD256(at, R10, AX, Y8, Y9, Y6); \
	VPAND  Y13, Y4, Y7;               \
	VPXOR  Y12, Y7, Y7;               \
	VPAND  Y5, Y7, Y7;                \
	VPAND  Y11, Y4, Y4;               \
	VPXOR  Y10, Y4, Y4;               \
	VPXOR  Y4, Y7, Y7;                \
	VPAND  Y6, Y7, Y7;                \
	VPANDN Y14, Y6, Y6;               \
	VPOR   Y6, Y7, Y7;                \
	VPAND  Y7, acc, acc

// func sieveAVX2(lo, hi, base *uint64, tests *test, n, blind, blocks int, out *block) int
TEXT ·sieveAVX2(SB), NOSPLIT, $0-72
	MOVQ lo+0(FP), R8
	MOVQ hi+8(FP), R9
	MOVQ base+16(FP), R10
	MOVQ n+32(FP), R11
	MOVQ blind+40(FP), R12
	XORQ DX, DX

block:
	MOVQ     tests+24(FP), SI
	XORQ     CX, CX
	VPCMPEQQ Y0, Y0, Y0
	VMOVDQA  Y0, Y1
	VMOVDQA  Y0, Y2
	VMOVDQA  Y0, Y3

test:
	MOVQ         test_xWord(SI), AX
	VPBROADCASTQ test_xShift(SI), Y8
	VPBROADCASTQ test_xBack(SI), Y9
	CMPQ         test_isPair(SI), $0
	JEQ          letter
	MOVQ         test_yWord(SI), BX
	VPBROADCASTQ test_yShift(SI), Y10
	VPBROADCASTQ test_yBack(SI), Y11
	VPBROADCASTQ test_wobble(SI), Y12
	VPBROADCASTQ test_flip(SI), Y13
	PAIR256(0, Y0)
	PAIR256(32, Y1)
	PAIR256(64, Y2)
	PAIR256(96, Y3)

tested:
	ADDQ    $test__size, SI
	INCQ    CX
	CMPQ    CX, R12
	JLT     test
	VPOR    Y0, Y1, Y4
	VPOR    Y2, Y3, Y5
	VPOR    Y4, Y5, Y4
	VPTEST  Y4, Y4
	JEQ     empty
	CMPQ    CX, R11
	JLT     test
	MOVQ    out+56(FP), DI
	VMOVDQU Y0, (DI)
	VMOVDQU Y1, 32(DI)
	VMOVDQU Y2, 64(DI)
	VMOVDQU Y3, 96(DI)
	JMP     done

letter:
	VPBROADCASTQ test_one(SI), Y10
	VPBROADCASTQ test_lo(SI), Y11
	VPBROADCASTQ test_hi(SI), Y12
	VPBROADCASTQ test_both(SI), Y13
	VPBROADCASTQ test_other(SI), Y14
	LETTER256(0, Y0)
	LETTER256(32, Y1)
	LETTER256(64, Y2)
	LETTER256(96, Y3)
	JMP          tested

empty:
	ADDQ $128, R8
	ADDQ $128, R9
	ADDQ $128, R10
	INCQ DX
	CMPQ DX, blocks+48(FP)
	JLT  block

done:
	VZEROUPPER
	MOVQ DX, ret+64(FP)
	RET
