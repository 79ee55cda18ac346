package oracle

import (
	"slices"
	"sort"

	"github.com/ixstore/ixstore/internal/bidi"
)

// index answers by binary search in a suffix array that comparisons sorted.
type index struct {
	text []int // the letters; separators are negative, and rise with position
	sa   []int
}

// NewIndex returns a naive index of small texts.
func NewIndex(texts ...[]byte) bidi.Index {
	ix := &index{}
	for i, text := range texts {
		for _, b := range text {
			ix.text = append(ix.text, int(b))
		}
		ix.text = append(ix.text, i-len(texts))
	}
	for i := range ix.text {
		ix.sa = append(ix.sa, i)
	}
	slices.SortFunc(ix.sa, func(a, b int) int { return slices.Compare(ix.text[a:], ix.text[b:]) })
	return ix
}

func (ix *index) Root() bidi.Interval { return bidi.Interval{Width: uint64(len(ix.sa))} }

func (ix *index) extend(side bidi.Side, w bidi.Interval, letter byte) bidi.Interval {
	if w.Width == 0 {
		return bidi.Interval{}
	}
	word := ix.text[ix.sa[w.Lo]:][:w.Aux]
	if side == bidi.Left {
		word = slices.Concat([]int{int(letter)}, word)
	} else {
		word = slices.Concat(word, []int{int(letter)})
	}
	compare := func(row int) int {
		suffix := ix.text[ix.sa[row]:]
		return slices.Compare(suffix[:min(len(word), len(suffix))], word)
	}
	lo := sort.Search(len(ix.sa), func(row int) bool { return compare(row) >= 0 })
	hi := sort.Search(len(ix.sa), func(row int) bool { return compare(row) > 0 })
	return bidi.Interval{Lo: uint64(lo), Width: uint64(hi - lo), Aux: w.Aux + 1}
}

func (ix *index) Extend(side bidi.Side, words []bidi.Interval, letters []byte) error {
	for i, w := range words {
		words[i] = ix.extend(side, w, letters[i])
	}
	return nil
}

func (ix *index) Expand(side bidi.Side, words []bidi.Interval, dst []bidi.Branch) ([]bidi.Branch, error) {
	for i, w := range words {
		var seen [256]bool
		for _, p := range ix.sa[w.Lo : w.Lo+w.Width] {
			if p--; side == bidi.Right {
				p += 1 + int(w.Aux)
			}
			if p >= 0 && ix.text[p] >= 0 && !seen[ix.text[p]] {
				letter := byte(ix.text[p])
				seen[letter] = true
				dst = append(dst, bidi.Branch{Interval: ix.extend(side, w, letter), From: int32(i), Letter: letter})
			}
		}
	}
	return dst, nil
}

func (ix *index) Positions(rows []uint64) error {
	for i, row := range rows {
		rows[i] = uint64(ix.sa[row])
	}
	return nil
}
