// Package bidi defines the cursor that every search is written against. A
// stored segment and each in-memory index of query/classic implement it.
//
// The calls take many intervals at once, because an index overlaps their cache
// misses: a search runs several times faster with 64 or more a call.
package bidi

// Side is the end of a word at which a letter is added.
type Side uint8

// The two sides.
const (
	Left Side = iota
	Right
)

// An Interval stands for a word: rows [Lo, Lo+Width) of the suffix array are
// the suffixes that start with it. Width is 0 for a word that does not occur.
type Interval struct {
	Lo, Width uint64
	// Aux belongs to the index. The wavelet index keeps the first row of the
	// reversed word there; an index that extends right by binary search keeps
	// the word's length.
	Aux uint64
}

// A Branch is one way to extend a word by a letter.
type Branch struct {
	Interval
	From   int32 // the index of the word that it extends
	Letter byte
}

// An Index is a bidirectional index of some texts, each followed by a
// separator that no word contains. Letters are canonical: see
// codec.Alphabet.Fold. An Index is safe for concurrent use.
type Index interface {
	// Root returns the interval of the empty word.
	Root() Interval
	// Extend replaces each words[i] by its extension with letters[i].
	Extend(side Side, words []Interval, letters []byte) error
	// Expand appends to dst every extension that occurs, in the order of words.
	// The order of letters within one word is the index's own.
	Expand(side Side, words []Interval, dst []Branch) ([]Branch, error)
	// Positions replaces each row by the position of its suffix in the joined
	// texts, where each separator takes one position.
	Positions(rows []uint64) error
}
