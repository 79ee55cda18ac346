package fm

import (
	"cmp"
	"slices"

	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/rankselect"
)

// A bidirectional step (Schnattinger, 2010). A word has an interval in the BWT of the
// text and one of the same width, for the reversed word, in the BWT of the reversed
// text. On the side where the word grows, the step is one of backward search.
//
// The other interval only narrows. Its rows are sorted by the letter next to the
// word, which is the very letter being added. So the rows of the longer word follow
// those of all smaller letters, and how many those are shows in the first BWT.

// Root implements [bidi.Index].
func (ix *Index) Root() bidi.Interval { return bidi.Interval{Width: ix.layout.Rows} }

// Root implements [bidi.Index].
func (s *Session) Root() bidi.Interval { return s.ix.Root() }

// Expand implements [bidi.Index]. Letters come in the order of the alphabet map.
func (ix *Index) Expand(side bidi.Side, words []bidi.Interval, dst []bidi.Branch) ([]bidi.Branch, error) {
	s := ix.Begin()
	defer s.End()
	return s.Expand(side, words, dst)
}

// Extend implements [bidi.Index]. It takes letters in any spelling.
func (ix *Index) Extend(side bidi.Side, words []bidi.Interval, letters []byte) error {
	s := ix.Begin()
	defer s.End()
	return s.Extend(side, words, letters)
}

// Expand is [Index.Expand] within a session.
func (s *Session) Expand(side bidi.Side, words []bidi.Interval, dst []bidi.Branch) ([]bidi.Branch, error) {
	switch {
	case s.ix.layout.OneWay && side == bidi.Right:
		return s.ix.right.ExpandRight(words, dst)
	case s.ix.isDNA():
		return s.expandBases(side, words, dst)
	}
	return s.expandLetters(side, words, 0, dst)
}

// Extend is [Index.Extend] within a session.
func (s *Session) Extend(side bidi.Side, words []bidi.Interval, letters []byte) error {
	switch {
	case s.ix.layout.OneWay && side == bidi.Right:
		return s.ix.right.ExtendRight(words, letters)
	case s.ix.isDNA():
		return s.extendBases(side, words, letters)
	}
	return s.extendLetters(side, words, letters)
}

// facing swaps the two ends of an interval for the right side, so that Lo is in
// the BWT that the step ranks in. It is its own inverse.
func facing(side bidi.Side, w bidi.Interval) bidi.Interval {
	if side == bidi.Right {
		w.Lo, w.Aux = w.Aux, w.Lo
	}
	return w
}

// child returns the word that extends w, which faces the side, into rows [lo, hi)
// when smaller of its rows have a smaller symbol.
func (ix *Index) child(side bidi.Side, w bidi.Interval, lo, hi, smaller uint64) bidi.Interval {
	if ix.layout.OneWay {
		smaller = 1 // Aux is the word's length.
	}
	return facing(side, bidi.Interval{Lo: lo, Width: hi - lo, Aux: w.Aux + smaller})
}

// setEnds sets s.rows to both ends of each word, in the BWT of a side.
func (s *Session) setEnds(side bidi.Side, words []bidi.Interval) {
	s.rows = resize(s.rows, 2*len(words))
	for i, w := range words {
		lo := facing(side, w).Lo
		*(*[2]uint64)(s.rows[2*i:]) = [2]uint64{lo, lo + w.Width}
	}
}

// expandLetters is Expand for any alphabet. The words are numbered from first.
func (s *Session) expandLetters(side bidi.Side, words []bidi.Interval, first int, dst []bidi.Branch) ([]bidi.Branch, error) {
	ix, start := s.ix, len(dst)
	inOrder, err := s.eachWord(side, words, func(i int, characters []rankselect.Character) {
		w := facing(side, words[i])
		smaller := uint64(0)
		for _, c := range characters {
			if c.Symbol != 0 {
				child := ix.child(side, w, c.From, c.To, smaller)
				dst = append(dst, bidi.Branch{Interval: child, From: int32(first + i), Letter: ix.Header.Letters[c.Symbol-1]})
			}
			smaller += c.To - c.From
		}
	})
	if !inOrder {
		slices.SortFunc(dst[start:], func(a, b bidi.Branch) int {
			return cmp.Or(cmp.Compare(a.From, b.From), cmp.Compare(ix.Symbols[a.Letter], ix.Symbols[b.Letter]))
		})
	}
	return dst, err
}

// extendLetters is Extend for any alphabet.
func (s *Session) extendLetters(side bidi.Side, words []bidi.Interval, letters []byte) error {
	ix := s.ix
	for i := range words {
		if words[i].Width == 0 || ix.Symbols[letters[i]] == 0 {
			words[i] = bidi.Interval{}
		}
	}
	_, err := s.eachWord(side, words, func(i int, characters []rankselect.Character) {
		w, symbol := facing(side, words[i]), ix.Symbols[letters[i]]
		words[i] = bidi.Interval{}
		smaller := uint64(0)
		for _, c := range characters {
			if c.Symbol == symbol {
				words[i] = ix.child(side, w, c.From, c.To, smaller)
				return
			}
			smaller += c.To - c.From
		}
	})
	return err
}
