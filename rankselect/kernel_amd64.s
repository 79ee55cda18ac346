//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// Both kernels go down the tree a level at a time. One pass finds the line of
// every lane and prefetches it; the next ranks in those lines, and queues the
// lanes that must go deeper. No branch depends on the symbols.
//
// The frame holds one array for each field of a lane, and the queue.
#define LINES(i) 0(SP)(i*8)    // the page's lines
#define LINE(i)  1024(SP)(i*8) // the line to rank in
#define AT(i)    2048(SP)(i*8) // the position in that line, or in the next node
#define TABLE(i) 3072(SP)(i*8) // Occ: the entry; Access: the page's nodes
#define NEXT(i)  4096(SP)(i*8) // Occ: the rest of the path; Access: the node, and then its child
#define QUEUE(j) 5120(SP)(j*1)

// AIM prefetches position AX of the node whose lines start at BX, for lane SI.
#define AIM \
	IMUL3Q     $43691, AX, CX; \
	SHRQ       $23, CX; \
	SHLQ       $6, CX; \
	ADDQ       CX, BX; \
	PREFETCHT0 (BX); \
	LEAQ       (CX)(CX*2), CX; \
	SUBQ       CX, AX; \
	MOVQ       BX, LINE(SI); \
	MOVQ       AX, AT(SI)

// FIND puts the page of lane SI in DX and the row within it in AX. It needs
// the rows in DI, the slots in R8, their number in R9 and the page bits in R10.
#define FIND(fail) \
	MOVQ  (DI)(SI*8), AX; \
	SHRXQ R10, AX, DX; \
	BZHIQ R10, AX, AX; \
	CMPQ  DX, R9; \
	JCC   fail; \
	MOVQ  (R8)(DX*8), DX; \
	TESTQ DX, DX; \
	JEQ   fail

// LOAD loads lane SI: its line into BX, the position in the word into AX, eight
// times the word's number into CX, and the word's planes into R8 and R9.
#define LOAD \
	MOVQ LINE(SI), BX; \
	MOVQ AT(SI), AX; \
	MOVQ AX, CX; \
	SHRQ $3, CX; \
	ANDL $24, CX; \
	ANDL $63, AX; \
	MOVQ line_words(BX)(CX*2), R8; \
	MOVQ (line_words+8)(BX)(CX*2), R9

// RANK follows LOAD. It leaves the rank of digit DX in AX.
#define RANK(rare) \
	MOVL    (BX)(DX*4), BX; \
	TESTL   $const_hasRare, BX; \
	JNE     rare; \
	XORQ    (R15)(DX*8), R8; \
	XORQ    32(R15)(DX*8), R9; \
	ANDQ    R9, R8; \
	BZHIQ   AX, R8, R8; \
	POPCNTQ R8, R8; \
	MOVWLZX BX, AX; \
	SHRL    $16, BX; \
	SHLL    $8, BX; \
	SHRXL   CX, BX, BX; \
	MOVBLZX BX, BX; \
	ADDL    BX, AX; \
	ADDL    R8, AX

// MISS appends lane SI to the array at AX. R14 counts the missed lanes.
#define MISS \
	MOVB SI, (AX)(R14*1); \
	INCQ R14

// What to XOR the low and then the high plane with, to match each digit.
DATA flips<>+0(SB)/8, $-1
DATA flips<>+8(SB)/8, $0
DATA flips<>+16(SB)/8, $-1
DATA flips<>+24(SB)/8, $0
DATA flips<>+32(SB)/8, $-1
DATA flips<>+40(SB)/8, $-1
DATA flips<>+48(SB)/8, $0
DATA flips<>+56(SB)/8, $0
GLOBL flips<>(SB), RODATA|NOPTR, $64

// func occKernel(slots []atomic.Pointer[Page], bits uint, rows []uint64, symbols *uint16, left *[lanes]uint8) int
TEXT ·occKernel(SB), 0, $5256-80
	MOVQ slots_base+0(FP), R8
	MOVQ slots_len+8(FP), R9
	MOVQ bits+24(FP), R10
	MOVQ rows_base+32(FP), DI
	MOVQ rows_len+40(FP), R12
	MOVQ symbols+56(FP), R13
	LEAQ flips<>(SB), R15
	XORL R14, R14
	XORL R11, R11              // the length of the queue
	XORL SI, SI

find:
	FIND(notFound)
	MOVWLZX    (R13)(SI*2), CX
	CMPQ       AX, Page_rows(DX)
	JHI        notFound
	CMPQ       CX, (Page_entries+8)(DX)
	JCC        notFound
	SHLQ       $4, CX
	ADDQ       Page_entries(DX), CX
	PREFETCHT0 (CX)
	MOVQ       CX, TABLE(SI)
	MOVQ       Page_lines(DX), BX
	MOVQ       BX, LINES(SI)
	AIM
	MOVB       SI, QUEUE(R11)
	INCQ       R11

nextFind:
	INCQ SI
	CMPQ SI, R12
	JLT  find
	XORL R13, R13 // how far the paths have been followed, in bits

level:
	MOVQ  R11, R12
	TESTQ R12, R12
	JEQ   done
	XORL  R11, R11
	XORL  R10, R10

rank:
	MOVBLZX QUEUE(R10), SI
	MOVQ    TABLE(SI), DX
	MOVQ    entry_path(DX), DX
	TESTQ   DX, DX
	JMI     slow
	SHRXQ   R13, DX, DX
	MOVQ    DX, NEXT(SI)
	ANDL    $3, DX
	LOAD
	RANK(slow)
	MOVQ    AX, AT(SI)
	MOVQ    TABLE(SI), DX
	ADDQ    entry_before(DX), AX
	MOVQ    AX, (DI)(SI*8)
	MOVB    SI, QUEUE(R11)
	CMPQ    NEXT(SI), $4
	SBBQ    $-1, R11

nextRank:
	INCQ  R10
	CMPQ  R10, R12
	JLT   rank
	TESTQ R11, R11
	JEQ   done
	XORL  R10, R10

aim:
	MOVBLZX QUEUE(R10), SI
	MOVQ    AT(SI), AX
	MOVQ    NEXT(SI), BX
	ANDL    $(const_offsetMask<<2), BX
	SHLQ    $4, BX
	ADDQ    LINES(SI), BX
	AIM
	INCQ    R10
	CMPQ    R10, R11
	JLT     aim
	ADDQ    $(2+const_offsetBits), R13
	JMP     level

notFound:
	MOVQ left+64(FP), AX
	MISS
	JMP  nextFind

slow:
	MOVQ left+64(FP), AX
	MISS
	JMP  nextRank

done:
	MOVQ R14, ret+72(FP)
	RET

// func accessKernel(slots []atomic.Pointer[Page], bits uint, rows []uint64, symbols *uint16, left *[lanes]uint8) int
TEXT ·accessKernel(SB), 0, $5256-80
	MOVQ slots_base+0(FP), R8
	MOVQ slots_len+8(FP), R9
	MOVQ bits+24(FP), R10
	MOVQ rows_base+32(FP), DI
	MOVQ rows_len+40(FP), R12
	MOVQ symbols+56(FP), R13
	LEAQ flips<>(SB), R15
	XORL R14, R14
	XORL R11, R11
	XORL SI, SI

find:
	FIND(notFound)
	CMPQ       AX, Page_rows(DX)
	JCC        notFound
	MOVQ       Page_nodes(DX), CX
	PREFETCHT0 (CX)
	MOVQ       CX, TABLE(SI)
	MOVQ       CX, NEXT(SI)
	MOVQ       Page_lines(DX), BX
	MOVQ       BX, LINES(SI)
	AIM
	MOVB       SI, QUEUE(R11)
	INCQ       R11

nextFind:
	INCQ SI
	CMPQ SI, R12
	JLT  find

level:
	MOVQ  R11, R12
	TESTQ R12, R12
	JEQ   done
	XORL  R11, R11
	XORL  R10, R10

rank:
	MOVBLZX QUEUE(R10), SI
	LOAD
	XORL    DX, DX
	BTQ     AX, R9
	ADCL    DX, DX
	BTQ     AX, R8
	ADCL    DX, DX
	RANK(slow)
	MOVQ    AX, AT(SI)
	MOVQ    NEXT(SI), BX
	MOVQ    (BX)(DX*8), DX
	MOVQ    DX, NEXT(SI)

	// The row and symbol are right for a leaf, and overwritten otherwise.
	MOVQ DX, BX
	SHRQ $16, BX
	ADDQ BX, AX
	MOVQ AX, (DI)(SI*8)
	MOVB SI, QUEUE(R11)
	BTRL $15, DX
	SBBQ $-1, R11
	MOVW DX, (R13)(SI*2)

nextRank:
	INCQ  R10
	CMPQ  R10, R12
	JLT   rank
	TESTQ R11, R11
	JEQ   done
	XORL  R10, R10

aim:
	MOVBLZX    QUEUE(R10), SI
	MOVQ       NEXT(SI), BX
	MOVWLZX    BX, CX
	SHLQ       $5, CX
	ADDQ       TABLE(SI), CX
	PREFETCHT0 (CX)
	MOVQ       CX, NEXT(SI)
	MOVQ       AT(SI), AX
	SHRQ       $16, BX
	SHLQ       $6, BX
	ADDQ       LINES(SI), BX
	AIM
	INCQ       R10
	CMPQ       R10, R11
	JLT        aim
	JMP        level

notFound:
	MOVQ left+64(FP), AX
	MISS
	JMP  nextFind

slow:
	MOVQ left+64(FP), AX
	MISS
	JMP  nextRank

done:
	MOVQ R14, ret+72(FP)
	RET
