package classic

import "github.com/ixstore/ixstore/internal/bidi"

// forward steps right by binary search (section 3.3). The suffixes in a word's
// interval are sorted by the symbol after the word.
type forward struct {
	*layout
	// symbolAt returns the symbol so many places into a row's suffix.
	symbolAt func(row, depth int) symbol
}

// forwardInText reads those symbols from the text.
func forwardInText(l *layout, sa array, text *packed) forward {
	return forward{l, func(row, depth int) symbol { return text.at(sa.at(row) + depth) }}
}

// from returns the first row of [lo, hi) with c or a greater symbol at depth.
func (f forward) from(lo, hi, depth int, c symbol) int {
	return search(lo, hi, func(row int) bool { return f.symbolAt(row, depth) >= c })
}

func (f forward) extend(word bidi.Interval, c symbol) bidi.Interval {
	lo, hi := rowsOf(word)
	lo = f.from(lo, hi, int(word.Aux), c)
	return interval(lo, f.from(lo, hi, int(word.Aux), c+1), word.Aux+1)
}

func (f forward) expand(word bidi.Interval, dst []bidi.Branch) []bidi.Branch {
	for lo, hi := rowsOf(word); lo < hi; {
		c := f.symbolAt(lo, int(word.Aux))
		end := f.from(lo+1, hi, int(word.Aux), c+1)
		dst = f.branch(dst, c, interval(lo, end, word.Aux+1))
		lo = end
	}
	return dst
}
