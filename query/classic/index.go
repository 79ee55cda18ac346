package classic

import (
	"iter"

	"github.com/ixstore/ixstore/internal/bidi"
)

// An Index is a bidirectional index, from [Kind.Build].
type Index struct{ core *core }

// Size returns the bytes of memory that the index takes.
func (ix *Index) Size() int64 {
	if ix.unbuilt() {
		return 0
	}
	return ix.core.bytes
}

// Count returns the number of hits of pattern, by backward search.
func (ix *Index) Count(pattern []byte) (int64, error) {
	if ix.unbuilt() {
		return 0, errUnbuilt
	}
	return count(pattern, ix.core.find)
}

// Locate returns the hits of pattern, in the order of their rows.
func (ix *Index) Locate(pattern []byte) iter.Seq2[Hit, error] {
	if ix.unbuilt() {
		return failedSearch(errUnbuilt)
	}
	return ix.core.locate(ix.core.sa, pattern, ix.core.find)
}

// Cursor returns the cursor of the empty word.
func (ix *Index) Cursor() Cursor {
	if ix.unbuilt() {
		return Cursor{}
	}
	return ix.core.cursor()
}

func (ix *core) find(pattern []byte) bidi.Interval { return ix.cursor().Extend(Left, pattern...).rows }
