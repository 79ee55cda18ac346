package segment

import (
	"slices"

	"github.com/ixstore/ixstore/internal/bidi"
)

// In DNA one cache line gives the ranks of all four bases, and every other symbol
// sorts before them. That makes a step two to three times cheaper than in a
// general tree. Other letters take the general path.

// baseOf returns 0 to 3 for a base, and more for any other letter.
func (ix *Index) baseOf(letter byte) uint8 { return ix.usage.digits[letter] }

// rankBases sets b.occ to the LF mapping of each of b.rows by each base.
func (ix *Index) rankBases(b *batch, side bidi.Side) error {
	b.occ = resize(b.occ, len(b.rows))
	b.missed = ix.batch[side].OccBases(b.rows, b.occ, b.missed[:0])
	if ix.set.cache.Count(len(b.rows), 0); len(b.missed) == 0 {
		return nil
	}
	first, mask := ix.firstWordSymbol(), ix.PageRows()-1
	return ix.bwt[side].visit(b.rows, b.missed, &b.sorted, func(p *bwtPage, group []int32) error {
		for _, i := range group {
			at := int(b.rows[i] & mask)
			if at > p.Rows() {
				return ix.Damaged("it refers to a row that it does not have")
			}
			b.occ[i] = [4]uint64{p.Occ(first, at), p.Occ(first+1, at), p.Occ(first+2, at), p.Occ(first+3, at)}
		}
		return nil
	})
}

func (ix *Index) expandBases(b *batch, side bidi.Side, words []bidi.Interval, dst []bidi.Branch) ([]bidi.Branch, error) {
	b.setEnds(side, words)
	err := ix.rankBases(b, side)
	for i := 0; i < len(words) && err == nil; i++ {
		w, lo, hi := facing(side, words[i]), &b.occ[2*i], &b.occ[2*i+1]
		if hi[0]+hi[1]+hi[2]+hi[3]-lo[0]-lo[1]-lo[2]-lo[3] != w.Width {
			dst, err = ix.expand(b, side, words[i], i, dst)
			continue
		}
		// Writing all four and keeping some spares four unpredictable branches.
		n, smaller := len(dst), uint64(0)
		dst = slices.Grow(dst, 4)[:n+4]
		for base := range 4 {
			branch, width := &dst[n], hi[base]-lo[base]
			branch.Interval, branch.From, branch.Letter = ix.child(side, w, lo[base], hi[base], smaller), int32(i), "ACGT"[base]
			smaller += width
			n += int(-width >> 63)
		}
		dst = dst[:n]
	}
	return dst, err
}

func (ix *Index) extendBases(b *batch, side bidi.Side, words []bidi.Interval, letters []byte) error {
	b.setEnds(side, words)
	err := ix.rankBases(b, side)
	for i := 0; i < len(words) && err == nil; i++ {
		base := ix.baseOf(letters[i])
		if base > 3 {
			words[i], err = ix.extend(b, side, words[i], letters[i])
			continue
		}
		w, lo, hi := facing(side, words[i]), &b.occ[2*i], &b.occ[2*i+1]
		var smaller [4]uint64
		smaller[3] = w.Width - (hi[3] - lo[3])
		smaller[2] = smaller[3] - (hi[2] - lo[2])
		smaller[1] = smaller[2] - (hi[1] - lo[1])
		smaller[0] = smaller[1] - (hi[0] - lo[0])
		words[i] = ix.child(side, w, lo[base], hi[base], smaller[base])
	}
	return err
}
