package builder

import (
	"cmp"
	"math"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/backend"
	"github.com/ixstore/ixstore/internal/seam"
)

const (
	// pieceBytes is the memory that a piece takes in a chunk, apart from its
	// name, metadata and text.
	pieceBytes = 320
	// maxSortRows keeps each uninterruptible pass over a chunk under a second.
	maxSortRows = 1 << 28
)

// A budget turns the store's memory into limits on segments.
type budget struct {
	rowBytes   int64 // what sorting takes for each row
	sortBytes  int64
	sortRows   uint64
	mergeBytes int64
	mergeRows  uint64
}

func newBudget(memory int64, s codec.Settings, knobs seam.Knobs) budget {
	// The text, and for each direction its symbols and a suffix array. With all
	// 256 bytes and the separator, a symbol takes two bytes.
	direction := int64(5)
	if s.Alphabet == codec.Bytes {
		direction++
	}
	b := budget{rowBytes: 1 + 2*direction, mergeBytes: memory / 4 * 3, mergeRows: cmp.Or(knobs.MergeRows, math.MaxUint64)}
	if s.OneWay {
		b.rowBytes -= direction
	}
	b.sortRows = max(cmp.Or(knobs.SortRows, min(uint64(memory/8*7/b.rowBytes), maxSortRows)), 4*s.Overlap())
	b.sortBytes = max(memory/8*7, int64(b.sortRows)*b.rowBytes+codec.MaxNameLen+pieceBytes)
	return b
}

// sortCost returns the memory that it takes to sort rows and their pieces.
func (b budget) sortCost(rows, pieces, labels uint64) int64 {
	return int64(rows)*b.rowBytes + int64(pieces)*pieceBytes + 2*int64(labels)
}

// reserve sets how much memory the writer takes from the page cache.
func (w *Writer) reserve(bytes int64) {
	backend.Of(w.store).Cache().Reserve(bytes - w.reserved)
	w.reserved = bytes
}

// takenByOthers returns the memory that the writers of other stores hold now, if
// they share this one's budget.
func (w *Writer) takenByOthers() int64 {
	return backend.Of(w.store).Cache().Reserved() - w.reserved
}

// chunkBytes returns the memory that the chunk may take now. It is never too little
// for a few pages of text beside the open document's name and metadata.
func (w *Writer) chunkBytes() int64 {
	open := w.chunk.last()
	least := w.budget.sortCost(4*w.catalog.Settings.Overlap(), 1, uint64(len(open.Name))+open.MetadataLen)
	return min(max(w.budget.sortBytes-w.takenByOthers(), least), w.budget.sortBytes)
}

// releaseSorters frees the memory of sorting, which is kept from one chunk to
// the next until then.
func (w *Writer) releaseSorters() {
	w.sorters = [2]sorter{}
	if len(w.chunk.entries) == 0 {
		w.chunk = chunk{}
	}
	w.reserve(0)
}
