package classic

import (
	"slices"

	"github.com/ixstore/ixstore/internal/bidi"
)

// A stepper extends words that occur, on one side.
type stepper interface {
	extend(word bidi.Interval, c symbol) bidi.Interval
	// expand appends the extensions that occur, in the order of their letters.
	expand(word bidi.Interval, dst []bidi.Branch) []bidi.Branch
}

// An array is a table of numbers, stored or computed.
type array interface{ at(i int) int }

// An extractor gives back the text.
type extractor interface {
	// extract fills dst with the symbols from a position on, within one text,
	// each less 1 so that it fits a byte.
	extract(dst []byte, from int)
}

// A core is a bidirectional index: a way to step left, a way to step right, and
// ways to read the suffix array and the text. The Aux of its intervals is the
// word's length, except in the bidirectional wavelet index.
type core struct {
	*layout
	steppers [2]stepper
	sa       array
	text     extractor
	bytes    int64
}

var _ bidi.Index = (*core)(nil)

// newCore joins the four; parts are the structures that they keep alive.
func newCore(l *layout, left, right stepper, sa array, text extractor, parts ...sized) *core {
	return &core{l, [2]stepper{bidi.Left: left, bidi.Right: right}, sa, text, l.size() + sizeOf(parts...)}
}

type sized interface{ size() int64 }

func sizeOf(parts ...sized) (bytes int64) {
	for _, part := range parts {
		bytes += part.size()
	}
	return bytes
}

// Root returns the interval of the empty word.
func (ix *core) Root() bidi.Interval { return bidi.Interval{Width: uint64(ix.n)} }

func (ix *core) extend(side bidi.Side, word bidi.Interval, letter byte) bidi.Interval {
	if c := ix.symbols[letter]; c != separator && word.Width > 0 {
		if word = ix.steppers[side].extend(word, c); word.Width > 0 {
			return word
		}
	}
	return bidi.Interval{}
}

// Extend replaces each words[i] by its extension with letters[i].
func (ix *core) Extend(side bidi.Side, words []bidi.Interval, letters []byte) error {
	for i, word := range words {
		words[i] = ix.extend(side, word, letters[i])
	}
	return nil
}

// Expand appends to dst every extension that occurs, by word and then by letter.
func (ix *core) Expand(side bidi.Side, words []bidi.Interval, dst []bidi.Branch) ([]bidi.Branch, error) {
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
func (ix *core) Positions(rows []uint64) error {
	for i, row := range rows {
		rows[i] = uint64(ix.sa.at(int(row)))
	}
	return nil
}

func interval(lo, hi int, aux uint64) bidi.Interval {
	return bidi.Interval{Lo: uint64(lo), Width: uint64(hi - lo), Aux: aux}
}

func rowsOf(word bidi.Interval) (lo, hi int) { return int(word.Lo), int(word.Lo + word.Width) }

// read returns n letters of one text from a position on, in buf if they fit.
func (ix *core) read(buf []byte, from, n int) []byte {
	buf = slices.Grow(buf[:0], n)[:n]
	ix.text.extract(buf, from)
	for i, c := range buf {
		buf[i] = ix.letters[int(c)+1]
	}
	return buf
}
