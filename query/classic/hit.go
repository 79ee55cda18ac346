package classic

import (
	"errors"
	"iter"

	"github.com/ixstore/ixstore/internal/bidi"
)

// ErrEmptyPattern is the error of counting or locating a pattern with no letters.
var ErrEmptyPattern = errors.New("empty pattern")

// A Hit is a span of a text where a word occurs, or that folds as a motif asks.
type Hit struct {
	Text       int    // the number of the text
	Start, End int64  // half-open offsets in it
	Distance   int    // the mispairs of a motif's hit
	Structure  string // of a motif's hit, in dot-bracket form
}

// A finder returns the interval of a pattern that is not empty.
type finder func(pattern []byte) bidi.Interval

func count(pattern []byte, find finder) (int64, error) {
	if len(pattern) == 0 {
		return 0, ErrEmptyPattern
	}
	return int64(find(pattern).Width), nil
}

func (l *layout) locate(sa array, pattern []byte, find finder) iter.Seq2[Hit, error] {
	if len(pattern) == 0 {
		return failedSearch(ErrEmptyPattern)
	}
	hits := l.hits(sa, find(pattern), len(pattern))
	return func(yield func(Hit, error) bool) {
		hits(func(hit Hit) bool { return yield(hit, nil) })
	}
}

// hits places the rows of a word of that length.
func (l *layout) hits(sa array, word bidi.Interval, length int) iter.Seq[Hit] {
	return func(yield func(Hit) bool) {
		for row, end := rowsOf(word); row < end; row++ {
			text, start := l.split(sa.at(row))
			if !yield(Hit{Text: text, Start: int64(start), End: int64(start + length)}) {
				return
			}
		}
	}
}
