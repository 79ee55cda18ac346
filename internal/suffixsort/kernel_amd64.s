//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// These registers hold the same number in all lanes, throughout vectorRead.
#define ZERO Z16
#define ONE Z17
#define TWO Z18
#define SEVEN Z19
#define SIGN Z20
#define MAXLEN Z21
#define WIDTH Z22
#define DOWN Z23 // 32-width
#define STEP Z24
#define INVERSE Z25
#define ROTATE Z26
#define LIMIT Z27
#define FROM Z28
#define SWAP Z29

#define BROADCAST(number, to) MOVL number, AX; VPBROADCASTD AX, to

// LOCATE loads 16 rows. K1 marks those that wait for this pass, and Z0 has their positions. Two
// symbols before these, or at the start of the text, lies bit Z3 of byte Z2. Other lanes have byte 0.
#define LOCATE(rows) \
	VMOVDQU32 rows, Z0            \
	VPXORD    STEP, Z0, Z1        \
	VPTESTNMD SIGN, Z1, K1        \
	VPANDND.Z Z0, SIGN, K1, Z0    \
	VPMAXSD   TWO, Z0, Z1         \
	VPSUBD    TWO, Z1, Z1         \
	VPSRLD    $3, Z1, Z2          \
	VPMULLD   WIDTH, Z2, Z2       \
	VPANDD    SEVEN, Z1, Z3       \
	VPMULLW   WIDTH, Z3, Z3       \
	VPSRLD    $3, Z3, Z4          \
	VPADDD    Z4, Z2, Z2          \
	VPANDD    SEVEN, Z3, Z3

// FINISHED is keeper.finished.
#define FINISHED(positions, before, result) \
	VPMULLD   INVERSE, positions, result  \
	VPRORVD   ROTATE, result, result      \
	VPCMPUD   $6, LIMIT, result, K3       \
	VPCMPD    $1, FROM, positions, K3, K3 \
	VPTESTMD  before, before, K3, K3      \
	VMOVDQA32 positions, result           \
	VPADDD    MAXLEN, before, K3, result

// The four bytes of a load may lie in two cache lines.
#define PREFETCH(lane) MOVL (4*lane)(SP), AX; PREFETCHT0 (BX)(AX*1); PREFETCHT0 3(BX)(AX*1)
#define PREFETCH4(lane) PREFETCH((lane)); PREFETCH((lane+1)); PREFETCH((lane+2)); PREFETCH((lane+3))

// The prefetches run this many bytes of rows ahead.
#define AHEAD 512

// func vectorRead(rows []int32, text *byte, width, step int32, keep *keeper, symbols, contents *int32) int
//
// R8 points to the rows to prefetch for, and R9 to the end of the rows. DX counts the induced suffixes.
TEXT ·vectorRead(SB), NOSPLIT, $64-72
	MOVQ            rows_base+0(FP), SI
	MOVQ            rows_len+8(FP), R9
	LEAQ            (SI)(R9*4), R9
	MOVQ            SI, R8
	MOVQ            text+24(FP), BX
	MOVQ            keep+40(FP), CX
	MOVQ            symbols+48(FP), R10
	MOVQ            contents+56(FP), R11
	MOVL            step+36(FP), R12
	XORL            DX, DX
	VPXORD          ZERO, ZERO, ZERO
	BROADCAST($1, ONE)
	BROADCAST($2, TWO)
	BROADCAST($7, SEVEN)
	BROADCAST($0x80000000, SIGN)
	BROADCAST($const_MaxLen, MAXLEN)
	BROADCAST($32, DOWN)
	MOVL            width+32(FP), AX
	VPBROADCASTD    AX, WIDTH
	VPSUBD          WIDTH, DOWN, DOWN
	VPBROADCASTD    R12, STEP
	VPBROADCASTD    keeper_inverse(CX), INVERSE
	VPBROADCASTD    keeper_rotate(CX), ROTATE
	VPBROADCASTD    keeper_limit(CX), LIMIT
	VPBROADCASTD    keeper_from(CX), FROM
	VBROADCASTI32X4 byteSwap<>(SB), SWAP

prefetch:
	CMPQ      R8, R9
	JAE       read
	LOCATE((R8))
	VMOVDQU32 Z2, (SP)
	PREFETCH4(0)
	PREFETCH4(4)
	PREFETCH4(8)
	PREFETCH4(12)
	ADDQ      $64, R8
	LEAQ      AHEAD(SI), AX
	CMPQ      R8, AX
	JCS       prefetch

read:
	// Z5 becomes the symbol two before each position, and Z6 the one just before it.
	LOCATE((SI))
	KMOVW      K1, K2
	VPXORD     Z5, Z5, Z5
	VPGATHERDD (BX)(Z2*1), K2, Z5
	VPSHUFB    SWAP, Z5, Z5
	VPSLLVD    Z3, Z5, Z5
	VPSUBD     Z0, TWO, Z1        // Zeros come before the text.
	VPMAXSD    ZERO, Z1, Z1
	VPMULLW    WIDTH, Z1, Z1
	VPSRLVD    Z1, Z5, Z5
	VPSLLVD    WIDTH, Z5, Z6
	VPSRLVD    DOWN, Z5, Z5
	VPSRLVD    DOWN, Z6, Z6
	FINISHED(Z0, Z6, Z7)
	VMOVDQU32  Z7, K1, (SI)

	// Z7 becomes the result of pass.induced.
	VPSUBD    ONE, Z0, Z0
	TESTL     R12, R12
	JLT       secondPass
	VMOVDQA32 Z0, Z7
	VPCMPD    $1, Z6, Z5, K3 // before < symbol
	JMP       list

secondPass:
	FINISHED(Z0, Z5, Z7)
	VPCMPD $2, Z6, Z5, K3 // before <= symbol

list:
	VPORD         SIGN, Z0, K3, Z7
	VPTESTMD      Z6, Z6, K1, K1
	VPCOMPRESSD.Z Z6, K1, Z6
	VPCOMPRESSD.Z Z7, K1, Z7
	VMOVDQU32     Z6, (R10)(DX*4)
	VMOVDQU32     Z7, (R11)(DX*4)
	KMOVW         K1, AX
	POPCNTL       AX, AX
	ADDQ          AX, DX
	ADDQ          $64, SI
	CMPQ          SI, R9
	JCS           prefetch

	MOVQ DX, ret+64(FP)
	VZEROUPPER
	RET

DATA byteSwap<>+0(SB)/8, $0x0405060700010203
DATA byteSwap<>+8(SB)/8, $0x0c0d0e0f08090a0b
GLOBL byteSwap<>(SB), RODATA|NOPTR, $16
