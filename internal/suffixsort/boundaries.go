package suffixsort

import (
	"math/bits"
	"sync/atomic"
)

// boundaries has a bit for each entry of the list of LMS suffixes. The bit is set if the entry
// starts a group, which is a range of suffixes that are tied so far. Threads that work on
// neighbouring groups share words, so all access is atomic.
type boundaries []atomic.Uint64

func newBoundaries(entries int) boundaries { return make(boundaries, entries/64+1) }

// endAt sets the bits from the end of the list on, which stops all searches.
func (b boundaries) endAt(end int32) boundaries {
	b[end/64].Or(^uint64(0) << (end % 64))
	return b[:end/64+1]
}

func (b boundaries) add(i int32) { b[i>>6].Or(1 << (i & 63)) }

// addRange makes each entry of [from, to) a group of its own.
func (b boundaries) addRange(from, to int32) {
	for from < to {
		n := min(to-from, 64-from&63)
		b[from>>6].Or(^uint64(0) >> (64 - n) << (from & 63))
		from += n
	}
}

// next returns the first start of a group that is at least i.
func (b boundaries) next(i int32) int32 {
	word := b[i>>6].Load() >> (i & 63)
	for word == 0 {
		i = i&^63 + 64
		word = b[i>>6].Load()
	}
	return i + int32(bits.TrailingZeros64(word))
}

// nextTied returns the first group of several suffixes that starts in [from, limit), where from is
// the start of a group. If there is none, the group is empty.
func (b boundaries) nextTied(from, limit int32) (start, end int32) {
	// The second entry of such a group is the first whose bit is not set.
	for second := from + 1; second <= limit; second = second&^63 + 64 {
		if word := ^b[second>>6].Load() >> (second & 63); word != 0 {
			if second += int32(bits.TrailingZeros64(word)); second > limit {
				break
			}
			return second - 1, b.next(second)
		}
	}
	return limit, limit
}
