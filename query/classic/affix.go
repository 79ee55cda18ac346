package classic

import (
	"context"

	"github.com/ixstore/ixstore/internal/bidi"
)

// A linked array is one half of the affix array of section 5.3.3.
type linked struct {
	*enhanced
	// links holds, at the home of each LCP interval, the first row of its
	// reversed word in the other half. The width there is the same.
	links *packed
}

// link finds the links from e to other.
func link(e, other *enhanced, otherInverse *packed) linked {
	links := newPacked(e.n, e.n-1)
	type open struct{ lo, home int32 }
	// The root never closes, and its link is 0. Row 0 has its depth.
	stack := []open{{}}
	for row := 1; row <= e.n; row++ {
		lo, shared := int32(row-1), 0
		if row < e.n {
			shared = e.lcps.at(row)
		}
		top := stack[len(stack)-1]
		for ; e.lcps.at(int(top.home)) > shared; top = stack[len(stack)-1] {
			lo, stack = top.lo, stack[:len(stack)-1]
			depth := e.lcps.at(int(top.home))
			// Any occurrence gives a row of the reversed word, less than a width from its first.
			inside := otherInverse.at(e.mirror(e.sa.at(int(lo)), depth))
			links.set(int(top.home), search(max(inside-(row-int(lo))+1, 0), inside,
				func(first int) bool { return other.depth(first, inside+1) >= depth }))
		}
		if e.lcps.at(int(top.home)) < shared {
			stack = append(stack, open{lo, int32(row)})
		}
	}
	return linked{e, links}
}

// cross follows the link of a word with several rows. It returns the longest
// word with those rows, reversed, in the other half.
func (l linked) cross(word bidi.Interval) bidi.Interval {
	home := l.home(rowsOf(word))
	return bidi.Interval{Lo: uint64(l.links.at(home)), Width: word.Width, Aux: uint64(l.lcps.at(home))}
}

// affix steps left by crossing to the reversed half, stepping right there, and
// crossing back. The way back may add letters that all occurrences have on
// their left. Dropping them takes the inverse suffix array, which is kept
// beside the thesis's tables so that an interval is always the word's own rows.
type affix struct {
	forward, backward linked
	inverse           *packed
}

// back turns the reversed half's interval for a word into the forward one for
// the first length letters of that word.
func (a *affix) back(reversed bidi.Interval, length uint64) bidi.Interval {
	var position int
	if reversed.Width == 1 {
		position = a.forward.mirror(a.backward.sa.at(int(reversed.Lo)), int(reversed.Aux))
	} else {
		longer := a.backward.cross(reversed)
		position = a.forward.sa.at(int(longer.Lo)) + int(longer.Aux-reversed.Aux)
	}
	return bidi.Interval{Lo: uint64(a.inverse.at(position)), Width: reversed.Width, Aux: length}
}

// single steps left from a word with one row, which has no link and needs none.
func (a *affix) single(word bidi.Interval) (symbol, bidi.Interval) {
	position := a.forward.sa.at(int(word.Lo))
	c := a.forward.before(position)
	if c == separator {
		return c, bidi.Interval{}
	}
	return c, bidi.Interval{Lo: uint64(a.inverse.at(position - 1)), Width: 1, Aux: word.Aux + 1}
}

func (a *affix) extend(word bidi.Interval, c symbol) bidi.Interval {
	if word.Width == 1 {
		if found, extended := a.single(word); found == c {
			return extended
		}
	} else if reversed := a.backward.extend(a.forward.cross(word), c); reversed.Width > 0 {
		return a.back(reversed, word.Aux+1)
	}
	return bidi.Interval{}
}

func (a *affix) expand(word bidi.Interval, dst []bidi.Branch) []bidi.Branch {
	if word.Width == 1 {
		c, extended := a.single(word)
		return a.forward.branch(dst, c, extended)
	}
	next := len(dst)
	for dst = a.backward.expand(a.forward.cross(word), dst); next < len(dst); next++ {
		dst[next].Interval = a.back(dst[next].Interval, word.Aux+1)
	}
	return dst
}

// context returns how many letters all occurrences of a word share on its left
// and on its right.
func (a *affix) context(word bidi.Interval) (left, right int) {
	depth := a.forward.depth(rowsOf(word))
	if word.Width == 1 {
		_, offset := a.forward.split(a.forward.sa.at(int(word.Lo)))
		return offset, depth - int(word.Aux)
	}
	return a.backward.depth(rowsOf(a.forward.cross(word))) - depth, depth - int(word.Aux)
}

// An AffixArray is an enhanced suffix array of the texts and one of their
// reverse, with links between their LCP intervals (section 5.3.3). It can be
// walked as an affix tree (section 5.3.2), whose nodes are the words that
// branch on some side or touch an end of a text. A node is a Cursor.
type AffixArray struct {
	core  *core
	affix *affix
}

// NewAffixArray indexes texts.
func NewAffixArray(ctx context.Context, texts ...[]byte) (*AffixArray, error) {
	s, err := newSource(ctx, texts)
	if err != nil {
		return nil, err
	}
	return newAffixArray(ctx, s)
}

func newAffixArray(ctx context.Context, s *source) (*AffixArray, error) {
	inverse := s.inverse()
	forward := newEnhanced(s, inverse)
	reversed, err := s.reversed(ctx)
	if err != nil {
		return nil, err
	}
	reversedInverse := reversed.inverse()
	backward := newEnhanced(reversed, reversedInverse)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	a := &affix{link(forward, backward, reversedInverse), link(backward, forward, inverse), inverse}
	ix := newCore(s.layout, a, forward, s.sa, s.text,
		forward, backward, reversed.layout, a.forward.links, a.backward.links, inverse)
	return &AffixArray{ix, a}, nil
}

func buildAffix(ctx context.Context, s *source) (*core, error) {
	a, err := newAffixArray(ctx, s)
	if err != nil {
		return nil, err
	}
	return a.core, nil
}

// Size returns the bytes of memory that the index takes.
func (a *AffixArray) Size() int64 {
	if a.unbuilt() {
		return 0
	}
	return a.core.bytes
}

// Cursor returns the root, which is the empty word.
func (a *AffixArray) Cursor() Cursor {
	if a.unbuilt() {
		return Cursor{}
	}
	return a.core.cursor()
}

// Successors returns the nodes that the edges on one side of a word lead to:
// its suffix successors on the Right, its prefix successors on the Left. Letter
// is the first that an edge adds. The cost does not grow with the edges' length.
// A cursor of another index has no successors.
func (a *AffixArray) Successors(side Side, word Cursor) []Extension {
	if a.unbuilt() || word.core != a.core {
		return nil
	}
	edges := word.Extensions(side)
	for i := range edges {
		node := &edges[i].Cursor
		switch left, right := a.affix.context(node.rows); {
		case left == 0 || right == 0:
		case side == Right:
			node.length += right
		default:
			node.rows.Lo = uint64(a.affix.inverse.at(a.core.sa.at(int(node.rows.Lo)) - left))
			node.length += left
		}
		node.rows.Aux = uint64(node.length)
	}
	return edges
}
