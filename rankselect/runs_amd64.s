//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// PICK keeps the lanes of Z0 whose run has a digit.
#define PICK(digit, to) \
	MOVL        (runLine_masks+3*digit)(BX), AX \
	ANDL        R8, AX                          \
	KMOVD       AX, K2                          \
	VMOVDQU16.Z Z0, K2, to

// func runsKernel(queries []runQuery)
//
// One loop prefetches the directories, the next finds and prefetches the lines, and the last ranks in those. The store of
// that pointer needs no write barrier, because the query's node already keeps the same memory alive.
TEXT ·runsKernel(SB), NOSPLIT, $0-24
	MOVQ   queries_base+0(FP), SI
	MOVQ   queries_len+8(FP), DI
	IMUL3Q $runQuery__size, DI, DI
	ADDQ   SI, DI
	MOVQ   SI, R9

directories:
	MOVQ       runQuery_node(R9), BX
	PREFETCHT0 (BX)
	ADDQ       $runQuery__size, R9
	CMPQ       R9, DI
	JCS        directories
	MOVQ       SI, R9

find:
	// DX counts the starts in the directory that are at most the row. Its first number is no start.
	MOVQ         runQuery_node(R9), BX
	VPBROADCASTW runQuery_row(R9), Z1
	MOVWLZX      (BX), CX
	VPCMPUW      $5, (BX), Z1, K1      // row >= start
	KMOVD        K1, DX
	SHRL         $1, DX
	POPCNTL      DX, DX
	LEAL         -1(CX), R10
	ADDQ         $64, BX
	SUBL         $32, CX
	JLE          found

longDirectory:
	VPCMPUW $5, (BX), Z1, K1
	KMOVD   K1, AX
	POPCNTL AX, AX
	ADDL    AX, DX
	ADDQ    $64, BX
	SUBL    $32, CX
	JGT     longDirectory

found:
	// The last row of a page equals the padding, which must not count.
	CMPL       DX, R10
	CMOVLHI    R10, DX
	SHLQ       $6, DX
	ADDQ       DX, BX
	PREFETCHT0 (BX)
	MOVQ       BX, runQuery_line(R9)
	ADDQ       $runQuery__size, R9
	CMPQ       R9, DI
	JCS        find

	MOVL      $((1<<const_lineRuns)-1), R8
	KMOVD     R8, K6                       // the runs of a line
	KSHIFTRD  $1, K6, K7                   // those that have an end
	VMOVDQU16 nextWord<>(SB), Z14

rank:
	// Z0 becomes the number of rows of each run that lie before the query's row. The load of the starts
	// is aligned, and they then move down to the first lanes.
	MOVQ         runQuery_line(SI), BX
	VPBROADCASTW runQuery_row(SI), Z1
	VMOVDQU32    (BX), Z2
	VALIGND      $(runLine_starts/4), Z2, Z2, Z2
	VPCMPUW      $5, Z2, Z1, K6, K1
	KMOVD        K1, AX
	POPCNTL      AX, AX
	DECL         AX
	MOVL         AX, runQuery_run(SI)
	VPMINUW      Z1, Z2, Z2
	VPERMW       Z2, Z14, K7, Z1
	VPSUBW       Z2, Z1, Z0

	// The four sums are interleaved, and then added up together.
	PICK(0, Z1)
	PICK(1, Z2)
	PICK(2, Z3)
	PICK(3, Z4)
	VPUNPCKLWD    Z2, Z1, Z5
	VPUNPCKHWD    Z2, Z1, Z1
	VPADDW        Z5, Z1, Z1
	VPUNPCKLWD    Z4, Z3, Z5
	VPUNPCKHWD    Z4, Z3, Z3
	VPADDW        Z5, Z3, Z3
	VPUNPCKLDQ    Z3, Z1, Z5
	VPUNPCKHDQ    Z3, Z1, Z1
	VPADDW        Z5, Z1, Z1
	VEXTRACTI64X4 $1, Z1, Y2
	VPADDW        Y2, Y1, Y1
	VEXTRACTI128  $1, Y1, X2
	VPADDW        X2, X1, X1
	VPSRLDQ       $8, X1, X2
	VPADDW        X2, X1, X1
	VPADDW        runLine_counts(BX), X1, X1
	VMOVQ         X1, runQuery_ranks(SI)
	ADDQ          $runQuery__size, SI
	CMPQ          SI, DI
	JCS           rank

	VZEROUPPER
	RET

// The indexes that move each of the first 24 words down by one place.
DATA nextWord<>+0(SB)/8, $0x0004000300020001
DATA nextWord<>+8(SB)/8, $0x0008000700060005
DATA nextWord<>+16(SB)/8, $0x000c000b000a0009
DATA nextWord<>+24(SB)/8, $0x0010000f000e000d
DATA nextWord<>+32(SB)/8, $0x0014001300120011
DATA nextWord<>+40(SB)/8, $0x0018001700160015
GLOBL nextWord<>(SB), RODATA|NOPTR, $64
