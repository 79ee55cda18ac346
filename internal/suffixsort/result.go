package suffixsort

import (
	"math"
	"math/bits"
)

// A Result is the sorted suffixes of a text, one in each row. It is safe for concurrent use.
type Result struct {
	text Text
	// A row holds the position of its suffix if that is kept, and else MaxLen plus its symbol in the
	// BWT. The sort has that symbol at hand, while reading it later would be a cache miss.
	rows []int32
}

// SuffixArray returns the position of each row. The sort must have kept all positions.
func (r Result) SuffixArray() []int32 { return r.rows }

// Read fills bwt with the symbols before the suffixes of the rows from first on. The text's last
// separator counts as coming before its first symbol. For each of those rows whose position
// was kept, Read appends the index in bwt to kept, and the position to positions.
func (r Result) Read(first int, bwt []uint16, kept, positions []int32) (_, _ []int32) {
	const block = 1024
	var indexes, found [block]int32
	for start := 0; start < len(bwt); start += block {
		symbols := bwt[start:min(start+block, len(bwt))]
		n := int32(0)
		for i, row := range r.rows[first+start:][:len(symbols)] {
			symbols[i] = uint16(row - MaxLen)
			indexes[n&(block-1)], found[n&(block-1)] = int32(start+i), row
			n += bit(row < MaxLen)
		}
		r.text.prefetch(found[:n], 0, 7)
		for i, position := range found[:n] {
			bwt[indexes[i]] = uint16(r.text.before(position))
		}
		kept, positions = append(kept, indexes[:n]...), append(positions, found[:n]...)
	}
	return kept, positions
}

// A keeper decides what a finished row holds.
type keeper struct {
	// These test without a division whether a position is a multiple of the sample rate, which is some
	// odd number times 2^rotate (Granlund and Montgomery, 1994).
	inverse uint32 // of the odd number, modulo 2^32
	rotate  int32
	limit   uint32
	from    int32
}

func newKeeper(opts Options) keeper {
	rate := max(opts.SampleRate, 1)
	rotate := bits.TrailingZeros32(rate)
	odd := rate >> rotate
	inverse := odd
	for odd*inverse != 1 {
		inverse *= 2 - odd*inverse // Each step doubles the number of right bits.
	}
	return keeper{inverse: inverse, rotate: int32(rotate), limit: math.MaxUint32 / rate, from: int32(min(opts.KeepFrom, MaxLen))}
}

// finished returns the row of the suffix at a position, which has the given symbol before it.
func (k *keeper) finished(position, before int32) int32 {
	if bits.RotateLeft32(uint32(position)*k.inverse, int(-k.rotate)) <= k.limit || position >= k.from || before == 0 {
		return position
	}
	return MaxLen + before
}
