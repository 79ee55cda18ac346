package fm

import (
	"slices"

	"github.com/ixstore/ixstore/internal/bidi"
)

// In DNA one cache line gives the ranks of all four bases, and every other symbol
// sorts before them. That makes a bidirectional step two to three times cheaper than
// in a general tree. Only a word next to some other letter takes the general path,
// which leaves s.ranks as it is.

func (s *Session) expandBases(side bidi.Side, words []bidi.Interval, dst []bidi.Branch) ([]bidi.Branch, error) {
	s.setEnds(side, words)
	err := s.rankBases(side)
	for i := 0; i < len(words) && err == nil; i++ {
		w := facing(side, words[i])
		lo, hi := &s.ranks[2*i], &s.ranks[2*i+1]
		bases := hi[0] + hi[1] + hi[2] + hi[3] - lo[0] - lo[1] - lo[2] - lo[3]
		if bases != w.Width {
			dst, err = s.expandLetters(side, words[i:i+1], i, dst)
			continue
		}
		// Writing all four and keeping some spares four unpredictable branches.
		n := len(dst)
		dst = slices.Grow(dst, 4)[:n+4]
		smaller := uint64(0)
		for base := range 4 {
			width := hi[base] - lo[base]
			branch := &dst[n]
			branch.Interval = s.ix.child(side, w, lo[base], hi[base], smaller)
			branch.From = int32(i)
			branch.Letter = "ACGT"[base]
			smaller += width
			n += int(-width >> 63) // 1 unless the width is 0
		}
		dst = dst[:n]
	}
	return dst, err
}

func (s *Session) extendBases(side bidi.Side, words []bidi.Interval, letters []byte) error {
	s.setEnds(side, words)
	err := s.rankBases(side)
	for i := 0; i < len(words) && err == nil; i++ {
		base := s.ix.baseOf(letters[i])
		if base > 3 {
			err = s.extendLetters(side, words[i:i+1], letters[i:i+1])
			continue
		}
		w := facing(side, words[i])
		lo, hi := &s.ranks[2*i], &s.ranks[2*i+1]
		// Counting down from the whole width takes in the symbols that are no bases.
		var smaller [4]uint64
		smaller[3] = w.Width - (hi[3] - lo[3])
		smaller[2] = smaller[3] - (hi[2] - lo[2])
		smaller[1] = smaller[2] - (hi[1] - lo[1])
		smaller[0] = smaller[1] - (hi[0] - lo[0])
		words[i] = s.ix.child(side, w, lo[base], hi[base], smaller[base])
	}
	return err
}
