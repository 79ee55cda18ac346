//go:build !purego

#include "go_asm.h"
#include "textflag.h"
#include "line_amd64.h"

// Both kernels keep a queue of lanes in their frame, and go over it in rounds of two
// passes. The first finds and prefetches their lines, the second ranks in those, and both
// drop the lanes that must stop. One pass for both is slower, for its chain of dependent
// loads is too long for the processor to overlap several lanes.
//
//	R8   the slots               R11  the record at hand
//	R10  the page bits           R12  the end of the queue
//	R15  flips                   R13  the next record to write
//	SI   the Search or Walk

// The frame has stepLanes records. A record has the lane, and one or two places of three words.
#define QUERY  0
#define FIRST  8
#define SECOND 32
#define RECORD 56

#define LINE 0
#define AT   8
#define PAGE 16

// BEGIN queues the R12 lanes from SI on.
#define BEGIN(size, loop) \
	MOVQ slots_base+0(FP), R8; \
	MOVQ bits+24(FP), R10; \
	LEAQ ·flips(SB), R15; \
	MOVQ SP, R13; \
loop: \
	MOVQ SI, QUERY(R13); \
	ADDQ $size, SI; \
	ADDQ $RECORD, R13; \
	DECQ R12; \
	JNE  loop

// EACH goes back to loop with the next record, if there is one.
#define EACH(loop) \
	ADDQ $RECORD, R11; \
	CMPQ R11, R12; \
	JCS  loop

// KEEP ends the record of lane SI.
#define KEEP \
	MOVQ SI, QUERY(R13); \
	ADDQ $RECORD, R13

// TURN starts a pass over the records that were kept.
#define TURN(done) \
	MOVQ R13, R12; \
	MOVQ SP, R11; \
	MOVQ SP, R13; \
	CMPQ R11, R12; \
	JEQ  done

// LOOK_UP puts the page of row AX in DX, its number in DI, and the row within it in AX.
#define LOOK_UP(fail) \
	SHRXQ R10, AX, DI; \
	BZHIQ R10, AX, AX; \
	CMPQ  DI, slots_len+8(FP); \
	JCC   fail; \
	MOVQ  (R8)(DI*8), DX; \
	TESTQ DX, DX; \
	JEQ   fail

// PLACE notes where row AX of page DX lies, and prefetches its line.
#define PLACE(place) \
	MOVQ       Page_lines(DX), BX; \
	TO_LINE; \
	PREFETCHT0 (BX); \
	MOVQ       BX, (place+LINE)(R13); \
	MOVQ       AX, (place+AT)(R13); \
	MOVQ       DX, (place+PAGE)(R13)

// WORD_OF loads the word of a place, with its planes in DI and R14.
#define WORD_OF(place) \
	MOVQ (place+LINE)(R11), BX; \
	MOVQ (place+AT)(R11), AX; \
	TO_WORD(DI, R14)

// OCC follows WORD_OF. It leaves the Occ of base DX in AX.
#define OCC(place, rare) \
	RANK(DI, R14, rare); \
	MOVQ (place+PAGE)(R11), BX; \
	ADDQ Page_bases(BX)(DX*8), AX

// NARROW sets the carry if both ends of search SI lie in one word, as they do
// for most steps. One place then serves both. It uses CX.
#define NARROW \
	MOVQ Search_Lo(SI), CX; \
	XORQ Search_Hi(SI), CX; \
	CMPQ CX, $64

// func searchKernel(slots []atomic.Pointer[Page], bits uint, searches []Search)
TEXT ·searchKernel(SB), 0, $14336-56
	MOVQ searches_base+32(FP), SI
	MOVQ searches_len+40(FP), R12
	BEGIN(Search__size, begin)
	TURN(done)

aim:
	MOVQ QUERY(R11), SI
	CMPL Search_Steps(SI), $0
	JLE  aimed
	MOVQ Search_Hi(SI), AX
	CMPQ AX, Search_Lo(SI)
	JLS  aimed
	LOOK_UP(aimed)
	MOVL Page_baseRows(DX), BX
	CMPQ AX, BX
	JCC  aimed
	PLACE(FIRST)
	NARROW
	JCC  aimLow

keep:
	KEEP

aimed:
	EACH(aim)
	TURN(done)

rank:
	MOVQ    QUERY(R11), SI
	MOVL    Search_Bases(SI), DX
	ANDL    $3, DX
	WORD_OF(FIRST)
	OCC(FIRST, ranked)
	MOVQ    AX, R9
	NARROW
	JCC     rankLow
	MOVL    Search_Lo(SI), CX
	ANDL    $63, CX
	BZHIQ   CX, DI, DI
	POPCNTQ DI, DI
	SUBQ    R14, AX
	ADDQ    DI, AX

step:
	MOVQ AX, Search_Lo(SI)
	MOVQ R9, Search_Hi(SI)
	SHRQ $2, Search_Bases(SI)
	DECL Search_Steps(SI)
	KEEP

ranked:
	EACH(rank)
	TURN(done)
	JMP aim

aimLow:
	MOVQ Search_Lo(SI), AX
	LOOK_UP(aimed)
	MOVL Page_baseRows(DX), BX
	CMPQ AX, BX
	JCC  aimed
	PLACE(SECOND)
	JMP  keep

rankLow:
	WORD_OF(SECOND)
	OCC(SECOND, ranked)
	JMP step

done:
	RET

// func walkKernel(slots []atomic.Pointer[Page], bits uint, walks []Walk, marks *atomic.Pointer[[]uint64], most int)
TEXT ·walkKernel(SB), 0, $14336-72
	MOVQ walks_base+32(FP), SI
	MOVQ walks_len+40(FP), R12
	MOVQ marks+56(FP), R9
	BEGIN(Walk__size, begin)
	TURN(done)

aim:
	MOVQ QUERY(R11), SI
	MOVQ Walk_Row(SI), AX
	LOOK_UP(aimed)
	LEAQ 1(AX), CX
	MOVL Page_baseRows(DX), BX
	CMPQ CX, BX
	JCC  aimed

	// The second place is the word of the row's mark.
	MOVQ       (R9)(DI*8), DI
	TESTQ      DI, DI
	JEQ        aimed
	MOVQ       AX, CX
	SHRQ       $6, CX
	CMPQ       CX, 8(DI)
	JCC        aimed
	MOVQ       (DI), DI
	LEAQ       (DI)(CX*8), DI
	PREFETCHT0 (DI)
	MOVQ       DI, SECOND(R13)
	PLACE(FIRST)
	KEEP

aimed:
	EACH(aim)
	TURN(done)

rank:
	MOVQ    QUERY(R11), SI
	WORD_OF(FIRST)
	MOVQ    SECOND(R11), DX
	MOVQ    (DX), DX
	BTQ     AX, DX
	JCS     marked
	MOVLQSX Walk_Steps(SI), DX
	CMPQ    DX, most+64(FP)
	JGE     ranked
	DIGIT(DI, R14)
	OCC(FIRST, ranked)
	MOVQ    AX, Walk_Row(SI)
	INCL    Walk_Steps(SI)
	KEEP

ranked:
	EACH(rank)
	TURN(done)
	JMP aim

marked:
	MOVB $1, Walk_Marked(SI)
	JMP  ranked

done:
	RET
