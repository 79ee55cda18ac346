package classic

import (
	"context"
	"iter"

	"github.com/ixstore/ixstore/internal/bidi"
)

// lcp returns, for each row, how many letters its suffix shares with that of
// the row before; 0 for the first. It takes linear time (Kasai et al. 2001):
// dropping a suffix's first letter loses at most one shared letter.
func (s *source) lcp(inverse *packed) *packed {
	byPosition := newPacked(s.n, s.n-1)
	shared, longest := 0, 0
	for p := range s.n {
		if row := inverse.at(p); row > 0 {
			q := s.sa.at(row - 1)
			for s.text.at(p+shared) != separator && s.text.at(p+shared) == s.text.at(q+shared) {
				shared++
			}
		}
		byPosition.set(p, shared)
		longest, shared = max(longest, shared), max(shared-1, 0)
	}
	lcp := newPacked(s.n, longest)
	for row := range s.n {
		lcp.set(row, byPosition.at(s.sa.at(row)))
	}
	return lcp
}

// enhanced is the enhanced suffix array of section 3.4. It steps right by
// cutting an LCP interval at its minima.
type enhanced struct {
	*source
	lcps   *packed
	minima rangeMin
}

func newEnhanced(s *source, inverse *packed) *enhanced {
	lcps := s.lcp(inverse)
	return &enhanced{s, lcps, newRangeMin(lcps)}
}

func (e *enhanced) size() int64 { return sizeOf(e.text, e.sa, e.lcps, e.minima) }

// home returns the first l-index of the LCP interval [lo, hi). No other
// interval has the same.
func (e *enhanced) home(lo, hi int) int { return e.minima.least(lo+1, hi-1) }

// depth returns how many letters the suffixes of rows [lo, hi) share.
func (e *enhanced) depth(lo, hi int) int {
	if hi-lo > 1 {
		return e.lcps.at(e.home(lo, hi))
	}
	p := e.sa.at(lo)
	return int(e.starts[e.textAt(p)+1]) - 1 - p
}

// cut returns the end of the rows from lo that share more than depth letters.
func (e *enhanced) cut(lo, hi, depth int) int {
	if hi-lo > 1 {
		if k := e.home(lo, hi); e.lcps.at(k) <= depth {
			return k
		}
	}
	return hi
}

// next returns the symbol after the word in row lo, and the end of the rows
// that have it.
func (e *enhanced) next(lo, hi, depth int) (c symbol, end int) {
	if c = e.text.at(e.sa.at(lo) + depth); c != separator {
		return c, e.cut(lo, hi, depth)
	}
	// Each text that ends here is a child of its own, and there may be millions.
	return c, search(lo+1, hi, func(row int) bool { return e.text.at(e.sa.at(row)+depth) != separator })
}

func (e *enhanced) extend(word bidi.Interval, c symbol) bidi.Interval {
	for lo, hi := rowsOf(word); lo < hi; {
		found, end := e.next(lo, hi, int(word.Aux))
		if found == c {
			return interval(lo, end, word.Aux+1)
		}
		lo = end
	}
	return bidi.Interval{}
}

func (e *enhanced) expand(word bidi.Interval, dst []bidi.Branch) []bidi.Branch {
	for lo, hi := rowsOf(word); lo < hi; {
		c, end := e.next(lo, hi, int(word.Aux))
		dst = e.branch(dst, c, interval(lo, end, word.Aux+1))
		lo = end
	}
	return dst
}

// An EnhancedSuffixArray can be walked as a suffix tree (sections 3.4 and
// 5.3.1). A node is a Cursor whose Len is its depth, the l of an LCP interval;
// the leaves are the single rows. Its cursors step left by Occ, the pairing of
// section 5.1 that is linear in both directions.
type EnhancedSuffixArray struct {
	core  *core
	array *enhanced
}

// NewEnhancedSuffixArray indexes texts.
func NewEnhancedSuffixArray(ctx context.Context, texts ...[]byte) (*EnhancedSuffixArray, error) {
	s, err := newSource(ctx, texts)
	if err != nil {
		return nil, err
	}
	return newEnhancedSuffixArray(s), nil
}

func newEnhancedSuffixArray(s *source) *EnhancedSuffixArray {
	e, tree := newEnhanced(s, s.inverse()), newWaveletTree(s)
	return &EnhancedSuffixArray{newCore(s.layout, backwardByWavelet{s.layout, tree}, e, s.sa, s.text, e, tree), e}
}

func buildEnhanced(_ context.Context, s *source) (*core, error) {
	return newEnhancedSuffixArray(s).core, nil
}

// Size returns the bytes of memory that the index takes.
func (a *EnhancedSuffixArray) Size() int64 {
	if a.unbuilt() {
		return 0
	}
	return a.core.bytes
}

// Cursor returns the root, which is the empty word.
func (a *EnhancedSuffixArray) Cursor() Cursor {
	if a.unbuilt() {
		return Cursor{}
	}
	return a.core.cursor()
}

// LCP returns how many letters the suffixes of row and of the row before it
// share, or -1 if either is outside the index.
func (a *EnhancedSuffixArray) LCP(row int64) int {
	if a.unbuilt() {
		return -1
	}
	if row <= 0 || row >= int64(a.core.n) {
		return -1
	}
	return a.array.lcps.at(int(row))
}

// Children returns in order the children of the node at or next below a word,
// in constant time each; a leaf also looks up the end of its text. A leaf no
// deeper than its parent is a text that ends there. A cursor of another index
// has no children.
func (a *EnhancedSuffixArray) Children(word Cursor) iter.Seq[Cursor] {
	return func(yield func(Cursor) bool) {
		if a.unbuilt() || word.core != a.core || word.Count() < 2 {
			return
		}
		lo, hi := rowsOf(word.rows)
		for depth := a.array.depth(lo, hi); lo < hi; {
			end := a.array.cut(lo, hi, depth)
			length := a.array.depth(lo, end)
			if !yield(Cursor{a.core, interval(lo, end, uint64(length)), length}) {
				return
			}
			lo = end
		}
	}
}
