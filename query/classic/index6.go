package classic

import (
	"context"

	"github.com/ixstore/ixstore/internal/bidi"
)

// waveletRate is sparse because only reporting a hit reads the suffix array
// (section 8.2).
const waveletRate = 100

// buildWavelet builds index 6, the bidirectional wavelet index of chapter 6:
// the wavelet trees of the BWT of the text and of its reverse. In its
// intervals, Aux is the first row of the reversed word in the reversed text.
// Samples of the inverse suffix array give back the letters around a hit.
func buildWavelet(ctx context.Context, s *source) (*core, error) {
	reversed, err := s.reversed(ctx)
	if err != nil {
		return nil, err
	}
	left := waveletStepper{s.layout, newWaveletTree(s), bidi.Left}
	right := waveletStepper{s.layout, newWaveletTree(reversed), bidi.Right}
	sa := newSampledArray(s, waveletRate, left.tree.lf(s.layout), -1)
	text := newSampledText(s, waveletRate, left.tree)
	return newCore(s.layout, left, right, sa, text, sa, text, left.tree, right.tree), nil
}

// A waveletStepper takes a backward step in its own tree. In the other, the
// interval loses from its front the rows that go on with a smaller symbol.
type waveletStepper struct {
	*layout
	tree *waveletTree
	side bidi.Side
}

// orient exchanges the two first rows for a right step, which is a left step
// on the reversed word.
func (w waveletStepper) orient(word bidi.Interval) bidi.Interval {
	if w.side == bidi.Right {
		word.Lo, word.Aux = word.Aux, word.Lo
	}
	return word
}

func (w waveletStepper) extend(word bidi.Interval, c symbol) bidi.Interval {
	word = w.orient(word)
	i, j := rowsOf(word)
	i, j, smaller := w.tree.bounds(c, i, j)
	return w.orient(interval(w.c[c]+i, w.c[c]+j, word.Aux+uint64(smaller)))
}

func (w waveletStepper) expand(word bidi.Interval, dst []bidi.Branch) []bidi.Branch {
	word = w.orient(word)
	i, j := rowsOf(word)
	w.tree.each(separator, i, j, func(c symbol, i, j int) {
		dst = w.branch(dst, c, w.orient(interval(w.c[c]+i, w.c[c]+j, word.Aux)))
		word.Aux += uint64(j - i)
	})
	return dst
}
