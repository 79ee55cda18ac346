package segment

import (
	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/bidi"
)

// Without the reverse BWT, a word grows to the right by binary search on the
// letter that follows it in each of its rows. The rows are sorted by that letter, and
// to learn it for one row is to locate the row and read the text. An interval's Aux is
// the length of its word.

// oneWay implements fm.RightStepper.
type oneWay struct{ ix *Index }

// followers returns the symbol that follows a word of the given length in each
// of some rows, which it overwrites.
func (ix *Index) followers(rows []uint64, length uint64, symbols []uint16) error {
	if err := ix.Positions(rows); err != nil {
		return err
	}
	var buf [1]byte
	for i, position := range rows {
		position += length
		letter, err := ix.AppendText(buf[:0], position, position+1, Canonical)
		if err != nil {
			return err
		}
		symbols[i] = ix.Symbols[letter[0]]
		// Among bytes, a zero is a letter unless it ends a piece.
		if letter[0] == 0 && ix.Alphabet == codec.Bytes {
			p, err := ix.PieceAt(position)
			if err != nil {
				return err
			}
			if p.End() == position {
				symbols[i] = 0
			}
		}
	}
	return nil
}

// probes is how many rows one round of the search looks at. Their walks overlap,
// so a few cost little more than one.
const probes = 4

// boundary returns the first of rows [lo, hi) of w in which a symbol greater
// than the given one follows, and that symbol. If there is none, it returns hi.
func (ix *Index) boundary(w bidi.Interval, lo, hi uint64, symbol uint16) (row uint64, next uint16, err error) {
	for lo < hi {
		var rows, positions [probes]uint64
		var symbols [probes]uint16
		n := min(hi-lo, probes)
		for i := range n {
			rows[i] = lo + (hi-lo)*(i+1)/(n+1)
		}
		positions = rows
		if err := ix.followers(positions[:n], w.Aux, symbols[:]); err != nil {
			return 0, 0, err
		}
		for i := range n {
			if symbols[i] > symbol {
				hi, next = rows[i], symbols[i]
				break
			}
			lo = rows[i] + 1
		}
	}
	return lo, next, nil
}

func (o oneWay) ExtendRight(words []bidi.Interval, letters []byte) error {
	ix := o.ix
	for i, w := range words {
		symbol := ix.Symbols[letters[i]]
		words[i] = bidi.Interval{}
		if symbol == 0 {
			continue
		}
		lo, next, err := ix.boundary(w, w.Lo, w.Lo+w.Width, symbol-1)
		if err != nil {
			return err
		}
		if next == symbol {
			hi, _, err := ix.boundary(w, lo+1, w.Lo+w.Width, symbol)
			if err != nil {
				return err
			}
			words[i] = bidi.Interval{Lo: lo, Width: hi - lo, Aux: w.Aux + 1}
		}
	}
	return nil
}

func (o oneWay) ExpandRight(words []bidi.Interval, dst []bidi.Branch) ([]bidi.Branch, error) {
	ix := o.ix
	for i, w := range words {
		end := w.Lo + w.Width
		lo, symbol, err := ix.boundary(w, w.Lo, end, 0)
		for err == nil && lo < end {
			branch := bidi.Branch{Interval: bidi.Interval{Lo: lo, Aux: w.Aux + 1}, From: int32(i), Letter: ix.Header.Letters[symbol-1]}
			lo, symbol, err = ix.boundary(w, lo+1, end, symbol)
			branch.Width = lo - branch.Lo
			dst = append(dst, branch)
		}
		if err != nil {
			return dst, err
		}
	}
	return dst, nil
}
