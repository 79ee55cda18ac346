// Package write stages new segments: by sorting text, or by copying the pages of
// another store.
//
// Text gathers in the [Chunk] of a [Buffer]. [Workspace.Sort] turns a chunk into the
// streams that the parts of a segment subscribe to. Merges and deletes feed the same
// streams, through an [Output].
package write

import (
	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/backend"
	"github.com/ixstore/ixstore/internal/budget"
	"github.com/ixstore/ixstore/internal/pagecache"
	"github.com/ixstore/ixstore/internal/segment"
)

// StepBytes is the most text that is read or copied between two looks at the context.
const StepBytes = 256 << 10

// A Workspace is where the one writer of a store stages segments, and the memory that
// it holds for that. It is not safe for concurrent use.
type Workspace struct {
	Txn      backend.Txn
	Cache    *pagecache.Cache
	Settings codec.Settings
	Budget   budget.Writer
	Threads  int
	// Progress, if set, is told how many more symbols are in a finished segment.
	Progress func(symbols int64)

	unreadable bool      // some objects were staged since the last flush or commit
	reserved   int64     // the memory that is taken from the cache
	sorters    [2]sorter // kept from one chunk to the next
}

// Report passes progress on.
func (w *Workspace) Report(symbols uint64) {
	if w.Progress != nil {
		w.Progress(int64(symbols))
	}
}

// MakeReadable lets the transaction read all that has been staged.
func (w *Workspace) MakeReadable() error {
	if !w.unreadable {
		return nil
	}
	w.unreadable = false
	return w.Txn.Flush()
}

// Open returns a set of the given segments alone, staged or committed. The caller
// closes it, which takes its pages out of the cache.
func (w *Workspace) Open(segments ...codec.Segment) (*segment.Set, error) {
	if err := w.MakeReadable(); err != nil {
		return nil, err
	}
	return segment.OpenPrivate(w.Txn, w.Cache, codec.Catalog{Settings: w.Settings, Segments: segments}), nil
}

// Commit makes a catalog, and the staged objects in it, the state of the store.
func (w *Workspace) Commit(catalog codec.Catalog) error {
	if err := w.Txn.Commit(catalog); err != nil {
		return err
	}
	w.unreadable = false
	return nil
}

// Reserve sets how much memory the workspace takes from the cache.
func (w *Workspace) Reserve(bytes int64) {
	w.Cache.Reserve(bytes - w.reserved)
	w.reserved = bytes
}

// Reserved returns what the last call of Reserve has set.
func (w *Workspace) Reserved() int64 { return w.reserved }

// TakenByOthers returns the memory that the writers of other stores hold now, if
// they share this one's budget.
func (w *Workspace) TakenByOthers() int64 { return w.Cache.Reserved() - w.reserved }

// Release frees the memory of sorting, and gives all reserved memory back.
func (w *Workspace) Release() {
	w.sorters = [2]sorter{}
	w.Reserve(0)
}
