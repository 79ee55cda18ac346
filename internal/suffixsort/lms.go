package suffixsort

import (
	"iter"
	"math/bits"
)

// A stretch is the positions (from, to] of a text. Its suffix types are found from right to left,
// starting from the type of the suffix at to.
type stretch struct {
	from, to int
	toIsS    bool
}

// stretches cuts a text into the given number of stretches. They leave out position 0, which
// is never LMS. Each starts at an even position.
func (t *Text) stretches(count int) []stretch {
	all := make([]stretch, count)
	last := t.len - 1
	to, isS := last, true // The last suffix is a separator.
	for i := count - 1; i >= 0; i-- {
		all[i] = stretch{from: last * i / count &^ 1, to: to, toIsS: isS}
		to = all[i].from
		isS = t.startIsS(all[i])
	}
	return all
}

// startIsS reports whether the suffix at s.from is of type S. The first change of symbol decides that.
func (t *Text) startIsS(s stretch) bool {
	step := t.perWindow()
	for position := s.from; position < s.to; position += step {
		mask := t.mask(min(step, s.to-position))
		if here, next := t.window(position)&mask, t.window(position+1)&mask; here != next {
			return here < next
		}
	}
	return s.toIsS
}

// lmsIn yields the positions of the LMS suffixes in a stretch, from right to left and many at a time.
//
// A suffix is of type S if it is less than the next suffix. Read the text as one long number, and
// subtract the text that starts one symbol later: exactly the symbols of type S borrow. One
// subtraction thus gives the types of a whole window.
func (t *Text) lmsIn(s stretch) iter.Seq[[]int32] {
	return func(yield func([]int32) bool) {
		const batch = 1 << 10
		var found [2 * batch]int32
		var symbolsIn [64]int32 // by a number of bits, to save a division
		for i := range symbolsIn {
			symbolsIn[i] = int32(i) / int32(t.width)
		}
		n, borrow := int32(0), uint64(bit(s.toIsS))
		width, perWindow := t.width&63, t.perWindow()
		for end := s.to; end > s.from; {
			count := min(perWindow, end-s.from)
			down := (64 - uint(count)*width) & 63
			here, next := t.window(end-count), t.window(end-count+1)
			isLetter := (t.highs &^ t.separatorsIn(next)) >> down >> ((width - 1) & 63)
			here, next = here>>down, next>>down
			// The lowest bit of the k-th symbol from the right says whether position end-k is of type S.
			isS := (here - next - borrow) ^ here ^ next
			isLMS := isS &^ (isS >> width) & isLetter
			// The number of rounds is the most LMS suffixes that a window can have. A loop that ended
			// with the last of them would be mispredicted once in each window.
			for range (count + 1) / 2 {
				found[n&(2*batch-1)] = int32(end) - symbolsIn[bits.TrailingZeros64(isLMS|1<<63)]
				n += bit(isLMS != 0)
				isLMS &= isLMS - 1
			}
			borrow = isS >> 63
			end -= count
			if n >= batch || end == s.from {
				if !yield(found[:n]) {
					return
				}
				n = 0
			}
		}
	}
}
