package classic

import (
	"iter"
	"slices"

	"github.com/ixstore/ixstore/internal/bidi"
)

// A Side is an end of a word.
type Side bool

// The two sides.
const (
	Left  Side = false
	Right Side = true
)

// A Cursor stands for a word and all its occurrences in one index. It is an
// immutable value. The zero Cursor stands for any word that does not occur.
//
// The empty word occurs before each letter and at the end of each text.
type Cursor struct {
	core   *core
	rows   bidi.Interval
	length int
}

// An Extension is a word that has grown on one side, by Letter first.
type Extension struct {
	Letter byte
	Cursor Cursor
}

func (ix *core) cursor() Cursor { return Cursor{core: ix, rows: ix.Root()} }

// Count returns the number of occurrences.
func (c Cursor) Count() int64 { return int64(c.rows.Width) }

// Len returns the length of the word.
func (c Cursor) Len() int { return c.length }

// Rows returns the half-open range of suffix-array rows that start with the word.
func (c Cursor) Rows() (lo, hi int64) { return int64(c.rows.Lo), int64(c.rows.Lo + c.rows.Width) }

// Word reads the letters of the word from the index, into a new slice.
func (c Cursor) Word() []byte {
	if c.length == 0 {
		return nil
	}
	return c.core.read(nil, c.core.sa.at(int(c.rows.Lo)), c.length)
}

// Extend puts letters, as they read from left to right, on one side of the word.
func (c Cursor) Extend(side Side, letters ...byte) Cursor {
	if c.core == nil {
		return c
	}
	if side == Right {
		for _, letter := range letters {
			c.rows = c.core.extend(bidi.Right, c.rows, letter)
		}
	} else {
		for _, letter := range slices.Backward(letters) {
			c.rows = c.core.extend(bidi.Left, c.rows, letter)
		}
	}
	if c.length += len(letters); c.rows.Width == 0 {
		return Cursor{}
	}
	return c
}

// Extensions returns, by letter, the words with one more letter on a side that occur.
func (c Cursor) Extensions(side Side) []Extension {
	if c.core == nil {
		return nil
	}
	steps := c.core.steppers[bidi.Left]
	if side == Right {
		steps = c.core.steppers[bidi.Right]
	}
	var all []Extension
	for _, b := range steps.expand(c.rows, nil) {
		all = append(all, Extension{b.Letter, Cursor{c.core, b.Interval, c.length + 1}})
	}
	return all
}

// Locate returns the occurrences, in the order of their rows.
func (c Cursor) Locate() iter.Seq[Hit] {
	if c.core == nil {
		return func(func(Hit) bool) {}
	}
	return c.core.hits(c.core.sa, c.rows, c.length)
}
