//go:build !purego

#include "textflag.h"

// func prefetch(base unsafe.Pointer, size uintptr, indexes []int32, down uint)
TEXT ·prefetch(SB), NOSPLIT, $0-48
	MOVD base+0(FP), R0
	MOVD size+8(FP), R1
	MOVD indexes_base+16(FP), R2
	MOVD indexes_len+24(FP), R3
	MOVD down+40(FP), R4
	CBZ  R3, done

loop:
	MOVW.P 4(R2), R5
	BIC    R5->63, R5, R5
	LSR    R4, R5, R5
	MADD   R1, R0, R5, R5
	PRFM   (R5), PLDL1KEEP
	SUB    $1, R3
	CBNZ   R3, loop

done:
	RET

// func prefetchPacked(base *byte, width uintptr, indexes []int32, distance int)
TEXT ·prefetchPacked(SB), NOSPLIT, $0-48
	MOVD base+0(FP), R0
	MOVD width+8(FP), R1
	MOVD indexes_base+16(FP), R2
	MOVD indexes_len+24(FP), R3
	MOVD distance+40(FP), R4
	CBZ  R3, done

loop:
	MOVW.P 4(R2), R5
	MUL    R1, R5, R5
	ADD    R5->3, R0, R5
	PRFM   (R5), PLDL1KEEP
	ADD    R4, R5, R5
	PRFM   (R5), PLDL1KEEP
	SUB    $1, R3
	CBNZ   R3, loop

done:
	RET
