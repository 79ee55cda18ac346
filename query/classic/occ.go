package classic

import (
	"github.com/ixstore/ixstore/rankselect"

	"github.com/ixstore/ixstore/internal/bidi"
)

// A waveletTree is a balanced binary tree over the symbols of a BWT (section
// 4.2.3). It is nil for a single symbol.
type waveletTree struct {
	middle      symbol           // the greatest symbol of the left child
	bits        *rankselect.Bits // 1 for a symbol that belongs to the right child
	left, right *waveletTree
}

func newWaveletTree(s *source) *waveletTree {
	// An inner node is known by its middle symbol.
	words, filled := make([][]uint64, s.sigma()), make([]int, s.sigma())
	for row := range s.n {
		c := s.bwt(row)
		for l, r := 0, s.sigma()-1; l < r; {
			m := (l + r) / 2
			if words[m] == nil {
				words[m] = make([]uint64, (s.c[r+1]-s.c[l]+63)/64)
			}
			if c > m {
				words[m][filled[m]>>6] |= 1 << (filled[m] & 63)
				l = m + 1
			} else {
				r = m
			}
			filled[m]++
		}
	}
	var node func(l, r symbol) *waveletTree
	node = func(l, r symbol) *waveletTree {
		if l == r {
			return nil
		}
		m := (l + r) / 2
		return &waveletTree{m, rankselect.NewBits(words[m], filled[m]), node(l, m), node(m+1, r)}
	}
	return node(0, s.sigma()-1)
}

func (t *waveletTree) size() int64 {
	if t == nil {
		return 0
	}
	return int64(t.bits.Size()) + t.left.size() + t.right.size()
}

// bounds returns Occ(c, i), Occ(c, j) and the number of smaller symbols in rows
// [i, j): algorithms 4.2 and 6.1 in one descent.
func (t *waveletTree) bounds(c symbol, i, j int) (occI, occJ, smaller int) {
	for t != nil {
		onesI, onesJ := t.bits.Rank1(i), t.bits.Rank1(j)
		if c <= t.middle {
			t, i, j = t.left, i-onesI, j-onesJ
		} else {
			smaller += (j - onesJ) - (i - onesI)
			t, i, j = t.right, onesI, onesJ
		}
	}
	return i, j, smaller
}

// each visits the symbols in rows [i, j) in order, with Occ at both ends
// (algorithm 6.2). The tree's least symbol is first.
func (t *waveletTree) each(first symbol, i, j int, visit func(c symbol, occI, occJ int)) {
	switch {
	case i == j:
	case t == nil:
		visit(first, i, j)
	default:
		onesI, onesJ := t.bits.Rank1(i), t.bits.Rank1(j)
		t.left.each(first, i-onesI, j-onesJ, visit)
		t.right.each(t.middle+1, onesI, onesJ, visit)
	}
}

// lf returns the function that maps a row to the row of the suffix one letter
// longer (section 5.2.2). It does not hold at the start of a text.
func (t *waveletTree) lf(l *layout) func(row int) int {
	return func(row int) int {
		c := separator
		for node := t; node != nil; {
			if ones := node.bits.Rank1(row); node.bits.Get(row) {
				node, row, c = node.right, ones, node.middle+1
			} else {
				node, row = node.left, row-ones
			}
		}
		return l.c[c] + row
	}
}

// backwardByWavelet steps left by Occ on a wavelet tree (section 4.1).
type backwardByWavelet struct {
	*layout
	tree *waveletTree
}

func (b backwardByWavelet) extend(word bidi.Interval, c symbol) bidi.Interval {
	i, j := rowsOf(word)
	i, j, _ = b.tree.bounds(c, i, j)
	return interval(b.c[c]+i, b.c[c]+j, word.Aux+1)
}

func (b backwardByWavelet) expand(word bidi.Interval, dst []bidi.Branch) []bidi.Branch {
	i, j := rowsOf(word)
	b.tree.each(separator, i, j, func(c symbol, i, j int) {
		dst = b.branch(dst, c, interval(b.c[c]+i, b.c[c]+j, word.Aux+1))
	})
	return dst
}

// backwardByIndicators steps left by Occ on a bitvector for each letter
// (section 4.2.2).
type backwardByIndicators struct {
	*layout
	marks []*rankselect.Bits // by symbol; no word holds the separator, so it has none
}

func newIndicators(s *source) backwardByIndicators {
	words := make([][]uint64, s.sigma())
	for c := separator + 1; c < s.sigma(); c++ {
		words[c] = make([]uint64, (s.n+63)/64)
	}
	for row := range s.n {
		if c := s.bwt(row); c != separator {
			words[c][row>>6] |= 1 << (row & 63)
		}
	}
	b := backwardByIndicators{s.layout, make([]*rankselect.Bits, s.sigma())}
	for c := separator + 1; c < s.sigma(); c++ {
		b.marks[c] = rankselect.NewBits(words[c], s.n)
	}
	return b
}

func (b backwardByIndicators) size() (bytes int64) {
	for _, marks := range b.marks[1:] {
		bytes += int64(marks.Size())
	}
	return bytes
}

func (b backwardByIndicators) extend(word bidi.Interval, c symbol) bidi.Interval {
	i, j := rowsOf(word)
	return interval(b.c[c]+b.marks[c].Rank1(i), b.c[c]+b.marks[c].Rank1(j), word.Aux+1)
}

func (b backwardByIndicators) expand(word bidi.Interval, dst []bidi.Branch) []bidi.Branch {
	return b.tryLetters(b.extend, word, dst)
}
