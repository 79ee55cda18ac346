package rankselect

import "math/bits"

// lineRows is how many digits a line holds.
const lineRows = 192

// A line is one cache line of a node: 192 two-bit digits and their counts.
//
//	+-----------------+---------+---------+---------+
//	| counts (4 x 4)  | lo  hi  | lo  hi  | lo  hi  |   lo, hi: 64 bits each
//	+-----------------+---------+---------+---------+
//
// Each digit's count has three fields, so that a rank needs one popcount:
//
//	bits  0-15  in the node's earlier lines
//	bits 16-22  in this line's first word
//	bit     23  hasRare; for digit 0 only
//	bits 24-31  in this line's first two words
type line struct {
	counts [4]uint32
	words  [3]word
}

// A word is 64 digits as two bit planes.
type word struct{ lo, hi uint64 }

// hasRare flags a line in which some zero digits stand for rare symbols. The
// counts leave these out, but a popcount would take them for the first base.
const hasRare = 1 << 23

// match returns the positions of a digit.
func (w word) match(digit uint) uint64 {
	return (w.lo ^ uint64(digit&1-1)) & (w.hi ^ uint64(digit>>1&1-1))
}

// tally counts each digit among the positions in mask, in 16-bit fields.
func (w word) tally(mask uint64) uint64 {
	lo, hi := w.lo&mask, w.hi&mask
	return uint64(bits.OnesCount64(mask&^(lo|hi))) | uint64(bits.OnesCount64(lo&^hi))<<16 |
		uint64(bits.OnesCount64(hi&^lo))<<32 | uint64(bits.OnesCount64(lo&hi))<<48
}

func (l *line) digit(i uint) uint {
	w := &l.words[i>>6]
	return uint(w.lo>>(i&63)&1 | w.hi>>(i&63)&1<<1)
}

// setCounts takes the tallies of the earlier lines and of the first two words.
func (l *line) setCounts(earlier, first, second uint64) {
	inner := first | (first+second)<<8
	l.counts = [4]uint32{
		uint32(earlier&0xffff | inner<<16), uint32(earlier>>16&0xffff | inner&0xffff0000),
		uint32(earlier>>32&0xffff | inner>>16&0xffff0000), uint32(earlier>>48 | inner>>32&0xffff0000),
	}
}

// before returns the count of a digit before word w.
func (l *line) before(digit, w uint) uint {
	c := uint(l.counts[digit&3])
	return c&0xffff + c>>8&0xff7f00>>(w*8&31)&0xff
}

// rank counts a digit in the node up to position i of this line.
func (l *line) rank(digit, i uint) uint {
	return l.before(digit, i>>6) + uint(bits.OnesCount64(l.words[i>>6].match(digit)&(1<<(i&63)-1)))
}

// ranks is rank for all four digits.
func (l *line) ranks(i uint, r *[4]uint) {
	w := i >> 6
	x := l.words[w]
	mask := uint64(1)<<(i&63) - 1
	lo, hi := uint(bits.OnesCount64(x.lo&mask)), uint(bits.OnesCount64(x.hi&mask))
	t := uint(bits.OnesCount64(x.lo & x.hi & mask))
	r[0] = l.before(0, w) + i&63 - lo - hi + t
	r[1] = l.before(1, w) + lo - t
	r[2] = l.before(2, w) + hi - t
	r[3] = l.before(3, w) + t
}

// tallyAll is tally for a whole word, with one popcount fewer.
func (w word) tallyAll() uint64 {
	lo, hi, both := uint64(bits.OnesCount64(w.lo)), uint64(bits.OnesCount64(w.hi)), uint64(bits.OnesCount64(w.lo&w.hi))
	return 64 + lo*(1<<16-1) + hi*(1<<32-1) + both*(1<<48-1<<32-1<<16+1)
}
