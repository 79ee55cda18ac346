// Package classic holds the in-memory indexes of T. Schnattinger's thesis
// "Bidirektionale indexbasierte Suche in Texten" (Ulm 2010), for comparing
// their trade-offs on a text of your own. Section numbers refer to the thesis.
//
// Kinds lists the bidirectional indexes. Each is built from texts of any bytes,
// which it matches exactly, and grows a word by a letter on either side, so
// that one motif search runs on all. EnhancedSuffixArray and AffixArray can
// also be walked as trees. ManberMyers and PsiSearch find whole patterns.
//
// A separator follows each text and sorts before all letters. Rows and
// positions count from 0. An index keeps no reference to its texts, never
// changes, and is safe for concurrent use.
package classic

import (
	"errors"
	"fmt"
	"slices"

	"github.com/ixstore/ixstore/internal/bidi"
)

type (
	// An Interval stands for a word: the Width rows from Lo are the suffixes that
	// start with it. Aux is the word's length, except in the bidirectional
	// wavelet index. Pass an Interval only to the index that returned it.
	Interval = bidi.Interval
	// A Branch is an Interval that extends word number From by Letter.
	Branch = bidi.Branch
	// Side is the end of a word at which a letter is added.
	Side = bidi.Side
)

// The two sides.
const (
	Left  = bidi.Left
	Right = bidi.Right
)

// ErrRange is the error for a row or an interval outside an index.
var ErrRange = errors.New("outside the index")

// A stepper extends words that occur, on one side.
type stepper interface {
	extend(word Interval, c symbol) Interval
	// expand appends the extensions that occur, in the order of their letters.
	expand(word Interval, dst []Branch) []Branch
}

// An array is a table of numbers, stored or computed.
type array interface{ at(i int) int }

// An extractor gives back the text.
type extractor interface {
	// extract fills dst with the symbols from a position on, within one text,
	// each less 1 so that it fits a byte.
	extract(dst []byte, from int)
}

// An Index is a bidirectional index: a way to step left, a way to step right,
// and ways to read the suffix array and the text.
type Index struct {
	*layout
	steppers [2]stepper
	sa       array
	text     extractor
	bytes    int64
}

var _ bidi.Index = (*Index)(nil)

// newIndex joins the four; parts are the structures that they keep alive.
func newIndex(l *layout, left, right stepper, sa array, text extractor, parts ...sized) *Index {
	return &Index{l, [2]stepper{Left: left, Right: right}, sa, text, l.size() + sizeOf(parts...)}
}

type sized interface{ size() int64 }

func sizeOf(parts ...sized) (bytes int64) {
	for _, part := range parts {
		bytes += part.size()
	}
	return bytes
}

// Size returns the bytes of memory that the index takes.
func (ix *Index) Size() int64 { return ix.bytes }

// Root returns the interval of the empty word.
func (ix *Index) Root() Interval { return Interval{Width: uint64(ix.n)} }

// Find returns the interval of pattern, by backward search.
func (ix *Index) Find(pattern []byte) Interval {
	word := ix.Root()
	for _, letter := range slices.Backward(pattern) {
		word = ix.extend(Left, word, letter)
	}
	return word
}

func (ix *Index) extend(side Side, word Interval, letter byte) Interval {
	if c := ix.symbols[letter]; c != separator && word.Width > 0 {
		if word = ix.steppers[side].extend(word, c); word.Width > 0 {
			return word
		}
	}
	return Interval{}
}

func (ix *Index) check(side Side, words ...Interval) error {
	if side > Right {
		return fmt.Errorf("unknown side %d", side)
	}
	for _, w := range words {
		if !ix.holds(w) {
			return fmt.Errorf("interval %v: %w", w, ErrRange)
		}
	}
	return nil
}

// Extend replaces each words[i] by its extension with letters[i].
func (ix *Index) Extend(side Side, words []Interval, letters []byte) error {
	if len(letters) < len(words) {
		return fmt.Errorf("%d letters for %d words", len(letters), len(words))
	}
	if err := ix.check(side, words...); err != nil {
		return err
	}
	for i, word := range words {
		words[i] = ix.extend(side, word, letters[i])
	}
	return nil
}

// Expand appends to dst every extension that occurs, by word and then by letter.
func (ix *Index) Expand(side Side, words []Interval, dst []Branch) ([]Branch, error) {
	if err := ix.check(side, words...); err != nil {
		return dst, err
	}
	for i, word := range words {
		if word.Width == 0 {
			continue
		}
		next := len(dst)
		for dst = ix.steppers[side].expand(word, dst); next < len(dst); next++ {
			dst[next].From = int32(i)
		}
	}
	return dst, nil
}

// Positions replaces each row by the position of its suffix in the joined
// texts, where each separator takes one position.
func (ix *Index) Positions(rows []uint64) error { return positions(ix.sa, ix.n, rows) }

func positions(sa array, n int, rows []uint64) error {
	for i, row := range rows {
		if row >= uint64(n) {
			return fmt.Errorf("row %d of %d: %w", row, n, ErrRange)
		}
		rows[i] = uint64(sa.at(int(row)))
	}
	return nil
}

func interval(lo, hi int, aux uint64) Interval {
	return Interval{Lo: uint64(lo), Width: uint64(hi - lo), Aux: aux}
}

func rowsOf(word Interval) (lo, hi int) { return int(word.Lo), int(word.Lo + word.Width) }
