// What the kernels do with a line. See line.go for its layout.

// TO_LINE takes position AX in the node whose lines start at BX. It leaves the
// line in BX and the position within that in AX, and uses CX.
#define TO_LINE \
	IMUL3Q $43691, AX, CX; \
	SHRQ   $23, CX; \
	SHLQ   $6, CX; \
	ADDQ   CX, BX; \
	LEAQ   (CX)(CX*2), CX; \
	SUBQ   CX, AX

// TO_WORD takes position AX in line BX. It leaves the position in the word in AX,
// eight times the word's number in CX, and the word's planes in lo and hi.
#define TO_WORD(lo, hi) \
	MOVQ AX, CX; \
	SHRQ $3, CX; \
	ANDL $24, CX; \
	ANDL $63, AX; \
	MOVQ line_words(BX)(CX*2), lo; \
	MOVQ (line_words+8)(BX)(CX*2), hi

// DIGIT follows TO_WORD. It leaves the digit at the position in DX.
#define DIGIT(lo, hi) \
	XORL DX, DX; \
	BTQ  AX, hi; \
	ADCL DX, DX; \
	BTQ  AX, lo; \
	ADCL DX, DX

// RANK follows TO_WORD, and needs flips in R15. It leaves the rank of digit DX in AX, the
// digit's positions in the word in lo, and the part of the rank that they make in hi.
#define RANK(lo, hi, rare) \
	MOVL    (BX)(DX*4), BX; \
	TESTL   $const_hasRare, BX; \
	JNE     rare; \
	XORQ    (R15)(DX*8), lo; \
	XORQ    32(R15)(DX*8), hi; \
	ANDQ    hi, lo; \
	BZHIQ   AX, lo, hi; \
	POPCNTQ hi, hi; \
	MOVWLZX BX, AX; \
	SHRL    $16, BX; \
	SHLL    $8, BX; \
	SHRXL   CX, BX, BX; \
	MOVBLZX BX, BX; \
	ADDL    BX, AX; \
	ADDL    hi, AX
