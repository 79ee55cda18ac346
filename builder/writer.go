package builder

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync"

	"github.com/RoaringBitmap/roaring/v2/roaring64"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/backend"
	"github.com/ixstore/ixstore/internal/budget"
	"github.com/ixstore/ixstore/internal/build/write"
	"github.com/ixstore/ixstore/internal/seam"
	"github.com/ixstore/ixstore/internal/segment"
	"github.com/ixstore/ixstore/store"
)

// A Writer changes a store. It is not safe for concurrent use.
//
// These errors end a Writer:
//
//   - a name that is stored with other content ([ErrExists]) or is repeated
//     ([ErrRepeated]), because names are checked in batches;
//   - a failure to read or write the store, or the temporary file of [KeepLast];
//   - any failure of [Writer.Import] once it has accepted the other store;
//   - a context that ends after a call has begun to check names, sort, merge or
//     commit, which Add does whenever its buffer is full;
//   - [store.ErrClosed], once the Writer or its store is closed.
//
// Every later call but Close and Summary then returns that error. The store keeps
// its last commit, and the Writer must be closed.
//
// All other errors leave it usable, with all that it held before:
//
//   - a context that is nil, or has ended before the call;
//   - a document that [Writer.Add] drops: its name or metadata is invalid or too
//     large, its Text fails or has a letter outside the alphabet, or the context
//     ends while Text is being read;
//   - an unknown name in [Writer.Delete];
//   - a store that Import does not accept: it is nil or closed, its catalog cannot
//     be read, or it has other settings;
//   - too little disk space for a compaction to start, or a merge that fails in the background;
//   - a check by [Writer.Repair] that does not finish, or finds damage beyond repair.
//
// To learn whether a Writer has ended, call it again with a live context.
type Writer struct {
	text checkedText // of the document that Add is reading; keeping it here saves an allocation for each

	store *store.Store
	opts  Options
	err   error // what has ended the writer

	txn    backend.Txn // nil once the writer is closed
	work   *write.Workspace
	buffer write.Buffer // the documents that are not yet staged

	// catalog is the working catalog: the last commit, and after its segments the
	// staged ones.
	catalog codec.Catalog
	changed bool         // it differs from the last commit
	set     *segment.Set // its segments, which currentSegments brings up to date

	admitted admitted
	history  addHistory
	held     heldCopies
	deleted  roaring64.Bitmap // the documents that the next commit deletes
	summary  Summary

	background *backgroundMerge // nil unless one is running, or waits for a commit
	mergeErr   error            // why the last one has failed
}

// A Summary counts what a [Writer] has done, committed or not. Documents count
// once their names have been checked, at the latest by a commit.
type Summary struct {
	Added    int64 // documents, renamed and replacing ones included
	Symbols  int64 // in the added documents
	Skipped  int64 // already stored with the same content
	Renamed  int64
	Replaced int64
	Deleted  int64
	// Superseded counts the copies that gave way to a later one under [KeepLast].
	// They are taken out of Added, Symbols and Skipped again.
	Superseded int64
}

// NewWriter locks a store for writing. The error wraps [store.ErrLocked] if
// another writer has it and opts.Wait is not set.
func NewWriter(ctx context.Context, st *store.Store, opts Options) (*Writer, error) {
	if err := checkArguments(ctx, st); err != nil {
		return nil, err
	}
	if opts.Threads <= 0 {
		opts.Threads = runtime.GOMAXPROCS(0)
	}
	txn, err := backend.Of(st).Lock(ctx, opts.Wait)
	if err != nil {
		return nil, err
	}
	catalog := txn.Catalog().Clone()
	settings, err := opts.settings(catalog.Settings, seam.KnobsOf(opts).PageBits)
	if err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", st.Path(), err), txn.Close())
	}
	cache := backend.Of(st).Cache()
	w := &Writer{
		store:   st,
		opts:    opts,
		txn:     txn,
		work:    &write.Workspace{Stager: txn, Cache: cache, Threads: opts.Threads, Progress: oneAtATime(opts.Progress)},
		catalog: catalog,
		// Naming an alphabet fixes a new store's settings, even with no document.
		changed: opts.Alphabet != 0 && catalog.Settings == codec.Settings{},
	}
	w.buffer = write.Buffer{Work: w.work, Staged: w.appendSegment, Unindexed: opts.DeferIndex, ReadsAhead: true}
	// A segment of the buffer has all the admitted documents, and answers for their names from then on.
	w.buffer.Leaving = func() { w.admitted = admitted{} }
	w.useSettings(settings)
	w.set = segment.OpenPrivate(txn, cache, w.catalog)
	w.history.reset(w.catalog.NextDoc)
	return w, nil
}

// useSettings sets the store's settings, and the limits that follow from them.
func (w *Writer) useSettings(s codec.Settings) {
	w.catalog.Settings = s
	w.work.Settings = s
	w.work.Budget = w.budgetOf(w.store.Memory())
}

func (w *Writer) budgetOf(memory int64) budget.Writer {
	knobs := seam.KnobsOf(w.opts)
	limits := budget.NewWriter(memory, w.catalog.Settings, knobs.SortRows, uint64(w.opts.SegmentSize))
	limits.HostBytes = knobs.HostBytes
	return limits
}

// oneAtATime keeps the threads of merges from reporting at once.
func oneAtATime(progress func(int64)) func(int64) {
	if progress == nil {
		return nil
	}
	var mu sync.Mutex
	return func(symbols int64) {
		mu.Lock()
		defer mu.Unlock()
		progress(symbols)
	}
}

// Summary returns the writer's counts.
func (w *Writer) Summary() Summary {
	if w == nil {
		return Summary{}
	}
	return w.summary
}

// currentSegments returns the segments of the working catalog.
func (w *Writer) currentSegments() (*segment.Set, error) {
	err := w.work.MakeReadable()
	w.set.Update(w.catalog)
	return w.set, err
}

// appendSegment puts a staged segment at the end of the working catalog.
func (w *Writer) appendSegment(record codec.Segment) {
	w.catalog.Segments = append(w.catalog.Segments, record)
	w.changed = true
}

// flush stages the chunk, whose entries are all admitted.
func (w *Writer) flush(ctx context.Context) error {
	return w.buffer.Flush(ctx, w.buffer.Chunk.Len())
}

// Close stops a merge in the background, discards what is not committed, and releases
// the lock. A second call does nothing.
func (w *Writer) Close() error {
	if w == nil || w.store == nil {
		return errNoWriter
	}
	if w.txn == nil {
		return nil
	}
	err := w.abandonMerge()
	w.buffer.Discard()
	w.admitted = admitted{}
	w.held.reset()
	w.set.Close()
	err = cmp.Or(w.txn.Close(), err)
	w.txn = nil
	w.err = fmt.Errorf("writer: %w", store.ErrClosed)
	return err
}
