package sais

import "iter"

// An lmsBlock holds the positions of the LMS suffixes in a stretch of its length.
type lmsBlock [1024]int32

// lms yields the positions of the LMS suffixes from right to left, some at a time.
func (l *level) lms() iter.Seq[[]int32] {
	return func(yield func([]int32) bool) {
		var found lmsBlock
		text, isS := l.text, int32(0)
		for end := len(text) - 1; end > 0; end -= len(found) {
			var n int
			n, isS = findLMS(&found, text, max(end-len(found), 0), end, isS)
			if !yield(found[:n]) || l.stopped(end&^(len(found)-1)) {
				return
			}
		}
	}
}

// findLMS lists the n LMS suffixes in (start, end]. It takes the type of the suffix at
// end, and returns that of the one at start. Types follow no pattern that a processor
// could predict, so the loop has no branch on them.
func findLMS(found *lmsBlock, text []int32, start, end int, nextIsS int32) (n int, _ int32) {
	next := text[end]
	for i := end - 1; i >= start; i-- {
		c := text[i]
		isS := bit(c < next+nextIsS)
		found[n&(len(found)-1)] = int32(i + 1)
		n += int(nextIsS &^ isS)
		next, nextIsS = c, isS
	}
	return n, nextIsS
}
