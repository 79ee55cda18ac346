//go:build !purego

#include "textflag.h"

// func prefetch(base unsafe.Pointer, size uintptr, indexes []int32, down uint)
TEXT ·prefetch(SB), NOSPLIT, $0-48
	MOVQ  base+0(FP), DI
	MOVQ  size+8(FP), R8
	MOVQ  indexes_base+16(FP), SI
	MOVQ  indexes_len+24(FP), DX
	MOVQ  down+40(FP), CX
	XORL  BX, BX
	TESTQ DX, DX
	JEQ   done

loop:
	MOVL       (SI), AX
	TESTL      AX, AX
	CMOVLLT    BX, AX
	SHRL       CX, AX
	IMULQ      R8, AX
	PREFETCHT0 (DI)(AX*1)
	ADDQ       $4, SI
	DECQ       DX
	JNE        loop

done:
	RET

// func prefetchPacked(base *byte, width uintptr, indexes []int32, distance int)
TEXT ·prefetchPacked(SB), NOSPLIT, $0-48
	MOVQ  base+0(FP), DI
	MOVQ  width+8(FP), R8
	MOVQ  indexes_base+16(FP), SI
	MOVQ  indexes_len+24(FP), DX
	MOVQ  distance+40(FP), CX
	ADDQ  DI, CX
	TESTQ DX, DX
	JEQ   done

loop:
	MOVLQSX    (SI), AX
	IMULQ      R8, AX
	SARQ       $3, AX
	PREFETCHT0 (DI)(AX*1)
	PREFETCHT0 (CX)(AX*1)
	ADDQ       $4, SI
	DECQ       DX
	JNE        loop

done:
	RET
