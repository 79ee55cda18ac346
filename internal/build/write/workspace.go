// Package write stages new segments: by sorting text, by storing it without an index, or by
// copying the pages of another store.
//
// Text gathers in the [Chunk] of a [Buffer]. A sort turns a chunk into the
// streams that the parts of a segment subscribe to. Merges and deletes feed the same
// streams, through an [Output].
package write

import (
	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/backend"
	"github.com/ixstore/ixstore/internal/budget"
	"github.com/ixstore/ixstore/internal/pagecache"
	"github.com/ixstore/ixstore/internal/parallel"
	"github.com/ixstore/ixstore/internal/part"
	"github.com/ixstore/ixstore/internal/segment"
)

// StepBytes is the most text that is read or copied between two looks at the context.
const StepBytes = 256 << 10

// A Workspace is where the one writer of a store stages segments, and the memory that
// it holds for that. It is not safe for concurrent use.
type Workspace struct {
	Stager   backend.Stager
	Cache    *pagecache.Cache
	Settings codec.Settings
	Budget   budget.Writer
	Threads  int
	// Progress, if set, is told how many more symbols are in a finished segment.
	Progress func(symbols int64)
	// Prepaid says that the owner has reserved the whole budget, so the workspace reserves nothing.
	Prepaid bool
	// Temporary says that its segments are only inputs of a merge, so they need no part that serves searches.
	Temporary bool

	unreadable bool       // some objects were staged since the last flush or commit
	reserved   int64      // the memory that is taken from the cache
	memory     sortMemory // kept from one chunk to the next
}

// NewPool returns helpers for the caller, within the memory that a sort or a merge has for them.
func (w *Workspace) NewPool() *parallel.Pool {
	const jobsEach = 4
	return part.NewPool(w.Threads-1, jobsEach, w.Budget.SortHelperBytes())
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
	return w.Stager.Flush()
}

// Open returns a set of the given segments alone, staged or committed. The caller
// closes it, which takes its pages out of the cache.
func (w *Workspace) Open(segments ...codec.Segment) (*segment.Set, error) {
	if err := w.MakeReadable(); err != nil {
		return nil, err
	}
	return segment.OpenPrivate(w.Stager, w.Cache, codec.Catalog{Settings: w.Settings, Segments: segments}), nil
}

// Staged notes that some objects are not readable yet.
func (w *Workspace) Staged() { w.unreadable = true }

// Committed notes that a commit has made all staged objects readable.
func (w *Workspace) Committed() { w.unreadable = false }

// Into returns a workspace with the same limits that stages elsewhere, and reports no progress.
func (w *Workspace) Into(stager backend.Stager) *Workspace {
	return &Workspace{Stager: stager, Cache: w.Cache, Settings: w.Settings, Budget: w.Budget, Threads: w.Threads, Prepaid: w.Prepaid}
}

// Reserve sets how much memory the workspace takes from the cache.
func (w *Workspace) Reserve(bytes int64) {
	if !w.Prepaid {
		w.Cache.Reserve(bytes - w.reserved)
	}
	w.reserved = bytes
}

// Reserved returns what the last call of Reserve has set.
func (w *Workspace) Reserved() int64 { return w.reserved }

// TakenByOthers returns the memory that others hold now: a merge in the background, and the
// writers of stores that share this one's budget.
func (w *Workspace) TakenByOthers() int64 {
	if w.Prepaid {
		return 0
	}
	return w.Cache.Reserved() - w.reserved
}

// Release frees the memory of sorting, and gives all reserved memory back.
func (w *Workspace) Release() {
	w.memory = sortMemory{}
	w.Reserve(0)
}
