package sais

import (
	"encoding/binary"
	"iter"
	"math/bits"
	"unsafe"
)

// An lmsBlock holds the positions of the LMS suffixes in a stretch of its length.
type lmsBlock [1024]int32

// lms yields the positions of the LMS suffixes from right to left, some at a time.
func (l *level[S]) lms() iter.Seq[[]int32] {
	return func(yield func([]int32) bool) {
		var found lmsBlock
		text, isS := l.text, bit(l.separators > 0)
		for end := len(text) - 1; end > 0; end -= len(found) {
			var n int
			if start := end - len(found); start >= 0 && unsafe.Sizeof(text[0]) == 1 {
				n, isS = findLMSInBytes(&found, unsafe.Slice((*byte)(unsafe.Pointer(&text[0])), len(text)), start, end, isS)
			} else {
				n, isS = findLMS(&found, text, max(start, 0), end, isS)
			}
			if !yield(found[:n]) || l.stopped(end&^(len(found)-1)) {
				return
			}
		}
	}
}

// findLMS lists the n LMS suffixes in (start, end]. It takes the type of the suffix at
// end, and returns that of the one at start. Types follow no pattern that a processor
// could predict, so the loop has no branch on them.
func findLMS[S symbol](found *lmsBlock, text []S, start, end int, nextIsS int32) (n int, _ int32) {
	next := int32(text[end])
	for i := end - 1; i >= start; i-- {
		c := int32(text[i])
		isS := bit(c < next+nextIsS)
		found[n&(len(found)-1)] = int32(i + 1)
		n += int(nextIsS &^ isS)
		next, nextIsS = c, isS
	}
	return n, nextIsS
}

// findLMSInBytes is findLMS for a multiple of 64 bytes, which it takes at once, with the
// last in the lowest bit. Type S starts at a byte that is less than the next, and passes
// on through equal ones, just as a carry does through an addition.
func findLMSInBytes(found *lmsBlock, text []byte, start, end int, nextIsS int32) (n int, _ int32) {
	carry := uint64(nextIsS)
	for ; end > start; end -= 64 {
		less, equal := compareWithNext((*[65]byte)(text[end-64:]))
		var sum uint64
		sum, carry = bits.Add64(less|equal, less, carry)
		// A suffix before one of type S is of type L only if its byte is greater.
		for before := (sum ^ equal) &^ (less | equal); before != 0; before &= before - 1 {
			found[n&(len(found)-1)] = int32(end - bits.TrailingZeros64(before))
			n++
		}
	}
	return n, int32(carry)
}

func compareWithNext(b *[65]byte) (less, equal uint64) {
	const high, gather = 0x8080808080808080, 0x0002040810204081
	for i := 0; i < 64; i += 8 {
		x, y := binary.BigEndian.Uint64(b[i:]), binary.BigEndian.Uint64(b[i+1:])
		differ := x ^ y
		atLeast := x&^y | ((x|high)-y&^high)&^differ
		less = less<<8 | high&^atLeast*gather>>56
		equal = equal<<8 | high&^(differ&^high+(^uint64(high))|differ)*gather>>56
	}
	return less, equal
}
