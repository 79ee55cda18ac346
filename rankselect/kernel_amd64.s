//go:build !purego

#include "go_asm.h"
#include "textflag.h"
#include "line_amd64.h"

// The Occ and Access kernels go down the tree a level at a time. One pass finds the line of
// every lane, the next prefetches them, and the third ranks in them and queues the
// lanes that must go deeper. No branch depends on the symbols.
//
// The frame holds one array for each field of a lane, and the queue.
#define LINES(i) 0(SP)(i*8)    // the page's lines
#define LINE(i)  1024(SP)(i*8) // the line to rank in
#define AT(i)    2048(SP)(i*8) // the position in that line, or in the next node
#define TABLE(i) 3072(SP)(i*8) // Occ: the entry; Access: the page's nodes
#define NEXT(i)  4096(SP)(i*8) // Occ: the rest of the path; Access: the node, and then its child
#define QUEUE(j) 5120(SP)(j*1)

// AIM notes the line of position AX in the node whose lines start at BX, for lane SI.
#define AIM \
	TO_LINE; \
	MOVQ BX, LINE(SI); \
	MOVQ AX, AT(SI)

// FETCH prefetches the lines of the R12 lanes in the queue. A prefetch does not
// retire until its address is translated, so they overlap only in a short loop.
#define FETCH(loop) \
	XORL       R10, R10; \
loop: \
	MOVBLZX    QUEUE(R10), SI; \
	MOVQ       LINE(SI), BX; \
	PREFETCHT0 (BX); \
	INCQ       R10; \
	CMPQ       R10, R12; \
	JLT        loop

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

// LOAD loads the word of lane SI, with its planes in R8 and R9.
#define LOAD \
	MOVQ LINE(SI), BX; \
	MOVQ AT(SI), AX; \
	TO_WORD(R8, R9)

// MISS appends lane SI to the array at AX. R14 counts the missed lanes.
#define MISS \
	MOVB SI, (AX)(R14*1); \
	INCQ R14

// QUEUE_OR_MISS queues lane SI, or misses it if its page DX holds runs. The kinds of page mix
// unpredictably, so it writes to both lists and lengthens one.
#define QUEUE_OR_MISS \
	MOVBLZX Page_isRuns(DX), CX; \
	MOVQ    left+64(FP), AX; \
	MOVB    SI, (AX)(R14*1); \
	ADDQ    CX, R14; \
	MOVB    SI, QUEUE(R11); \
	XORL    $1, CX; \
	ADDQ    CX, R11

// What to XOR the low and then the high plane with, to match each digit.
DATA ·flips+0(SB)/8, $-1
DATA ·flips+8(SB)/8, $0
DATA ·flips+16(SB)/8, $-1
DATA ·flips+24(SB)/8, $0
DATA ·flips+32(SB)/8, $-1
DATA ·flips+40(SB)/8, $-1
DATA ·flips+48(SB)/8, $0
DATA ·flips+56(SB)/8, $0
GLOBL ·flips(SB), RODATA|NOPTR, $64

// func occKernel(slots []atomic.Pointer[Page], bits uint, rows []uint64, symbols *uint16, left *[lanes]uint8) int
TEXT ·occKernel(SB), 0, $5256-80
	MOVQ slots_base+0(FP), R8
	MOVQ slots_len+8(FP), R9
	MOVQ bits+24(FP), R10
	MOVQ rows_base+32(FP), DI
	MOVQ rows_len+40(FP), R12
	MOVQ symbols+56(FP), R13
	LEAQ ·flips(SB), R15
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
	QUEUE_OR_MISS

nextFind:
	INCQ SI
	CMPQ SI, R12
	JLT  find
	XORL R13, R13 // how far the paths have been followed, in bits

level:
	MOVQ  R11, R12
	TESTQ R12, R12
	JEQ   done
	FETCH(fetch)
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
	RANK(R8, R9, slow)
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
	LEAQ ·flips(SB), R15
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
	QUEUE_OR_MISS

nextFind:
	INCQ SI
	CMPQ SI, R12
	JLT  find

level:
	MOVQ  R11, R12
	TESTQ R12, R12
	JEQ   done
	FETCH(fetch)
	XORL  R11, R11
	XORL  R10, R10

rank:
	MOVBLZX QUEUE(R10), SI
	LOAD
	DIGIT(R8, R9)
	RANK(R8, R9, slow)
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

// For each word of a line, the VPSHUFB that picks the digits' counts before that word.
DATA earlier<>+0(SB)/8, $0x8080808080808080
DATA earlier<>+8(SB)/8, $0x8080808080808080
DATA earlier<>+16(SB)/8, $0x8080808080808002
DATA earlier<>+24(SB)/8, $0x808080808080800a
DATA earlier<>+32(SB)/8, $0x8080808080808003
DATA earlier<>+40(SB)/8, $0x808080808080800b
GLOBL earlier<>(SB), RODATA|NOPTR, $48

// A line that sends its lane down the slow path.
DATA noLine<>+0(SB)/4, $const_hasRare
GLOBL noLine<>(SB), RODATA|NOPTR, $64

#undef LINE
#undef AT
#define LINE(i) 0(SP)(i*8)
#define AT(i)   2048(SP)(i*8)
#define PAGE(i) 4096(SP)(i*8)

// func vectorKernel(slots []atomic.Pointer[Page], bits uint, rows []uint64, occ *[4]uint64, left *[baseLanes]uint8) int
TEXT ·vectorKernel(SB), 0, $6152-80
	MOVQ         slots_base+0(FP), R8
	MOVQ         slots_len+8(FP), R9
	MOVQ         bits+24(FP), R10
	MOVQ         rows_base+32(FP), DI
	MOVQ         rows_len+40(FP), R12
	MOVQ         occ+56(FP), R13
	VMOVDQU      ·flips+0(SB), Y8
	VMOVDQU      ·flips+32(SB), Y9
	LEAQ         earlier<>(SB), R15 // after those loads, which clobber R15 in a plugin or shared library
	MOVL         $0xffff, AX
	VPBROADCASTQ AX, Y10
	XORL         R14, R14
	XORL         SI, SI

find:
	FIND(notFound)
	MOVL Page_baseRows(DX), BX
	CMPQ AX, BX
	JCC  notFound
	MOVQ DX, PAGE(SI)
	MOVQ Page_lines(DX), BX
	AIM

found:
	INCQ SI
	CMPQ SI, R12
	JLT  find
	XORL R11, R11

fetch:
	MOVQ       LINE(R11), BX
	PREFETCHT0 (BX)
	INCQ       R11
	CMPQ       R11, R12
	JLT        fetch
	XORL       R11, R11

rank:
	MOVQ           LINE(R11), BX
	TESTL          $const_hasRare, (BX)
	JNE            slow
	MOVQ           AT(R11), AX
	MOVQ           $-1, DX
	SHLXQ          AX, DX, DX                 // the digits from the row on
	SHRL           $2, AX
	ANDL           $48, AX
	VPBROADCASTQ   DX, Y3
	VPXORQ.BCST    line_words(BX)(AX*1), Y8, Y1
	VPXORQ.BCST    (line_words+8)(BX)(AX*1), Y9, Y2
	VPTERNLOGQ     $0x40, Y3, Y2, Y1          // Y1 & Y2 &^ Y3
	VPOPCNTQ       Y1, Y1
	VPMOVZXDQ      (BX), Y0
	VBROADCASTI128 (R15)(AX*1), Y4
	VPSHUFB        Y4, Y0, Y4
	VPAND          Y10, Y0, Y0
	MOVQ           PAGE(R11), DX
	VPADDQ         Page_bases(DX), Y0, Y0
	VPADDQ         Y4, Y0, Y0
	VPADDQ         Y1, Y0, Y0
	VMOVDQU        Y0, (R13)

ranked:
	ADDQ $32, R13
	INCQ R11
	CMPQ R11, R12
	JLT  rank
	MOVQ R14, ret+72(FP)
	VZEROUPPER
	RET

notFound:
	LEAQ noLine<>(SB), BX
	MOVQ BX, LINE(SI)
	JMP  found

slow:
	MOVQ left+64(FP), AX
	MOVB R11, (AX)(R14*1)
	INCQ R14
	JMP  ranked
