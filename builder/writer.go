package builder

import (
	"context"
	"errors"
	"fmt"
	"runtime"

	"github.com/RoaringBitmap/roaring/v2/roaring64"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/backend"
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
//   - a check by [Writer.Repair] that does not finish, or finds damage beyond repair.
//
// To learn whether a Writer has ended, call it again with a live context.
type Writer struct {
	store  *store.Store
	txn    backend.Txn
	opts   Options
	knobs  seam.Knobs
	budget budget
	err    error

	// catalog is the last commit, and after its segments the staged ones.
	catalog codec.Catalog
	set     *segment.Set // read it through view
	unread  bool         // staged objects are not yet readable
	changed bool

	chunk    chunk
	sorters  [2]sorter
	reserved int64 // taken from the page cache for the chunk and the sorters

	names   names
	held    held
	deleted roaring64.Bitmap // the documents that the next commit deletes
	summary Summary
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
	w := &Writer{store: st, txn: txn, opts: opts, catalog: txn.Catalog().Clone(), knobs: seam.KnobsOf(opts)}
	if w.catalog.Settings, err = opts.settings(w.catalog.Settings, w.knobs.PageBits); err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", st.Path(), err), txn.Close())
	}
	w.changed = opts.Alphabet != 0 && txn.Catalog().Settings == codec.Settings{}
	w.budget = newBudget(st.Memory(), w.catalog.Settings, w.knobs)
	w.set = segment.OpenPrivate(txn, backend.Of(st).Cache(), w.catalog)
	w.names.reset(w.catalog.NextDoc)
	return w, nil
}

// Summary returns the writer's counts.
func (w *Writer) Summary() Summary {
	if w == nil {
		return Summary{}
	}
	return w.summary
}

// view returns the segments of the working catalog.
func (w *Writer) view() (*segment.Set, error) {
	err := w.makeReadable()
	w.set.Update(w.catalog)
	return w.set, err
}

func (w *Writer) makeReadable() error {
	if !w.unread {
		return nil
	}
	w.unread = false
	return w.txn.Flush()
}

// open returns a set of the given segments alone. The caller closes it.
func (w *Writer) open(segments ...codec.Segment) (*segment.Set, error) {
	if err := w.makeReadable(); err != nil {
		return nil, err
	}
	return segment.OpenPrivate(w.txn, backend.Of(w.store).Cache(), codec.Catalog{Settings: w.catalog.Settings, Segments: segments}), nil
}

// Commit makes all changes since the last commit visible and durable, or none of
// them. It also merges older segments by tiers. It ends an add: from then on, a
// name that comes again meets the stored document, and is not repeated.
func (w *Writer) Commit(ctx context.Context) error {
	return w.do(ctx, func() error {
		if err := w.resolve(ctx); err != nil {
			return err
		}
		if err := w.settleHeld(ctx); err != nil {
			return err
		}
		if err := w.checkpoint(ctx); err != nil {
			return err
		}
		w.names.reset(w.catalog.NextDoc)
		return nil
	})
}

// Checkpoint is [Writer.Commit] in the middle of an add: a name that comes again
// still counts as repeated, so that an add gives the same documents however it is
// split. Under [KeepLast] it replaces no document from before the add.
func (w *Writer) Checkpoint(ctx context.Context) error {
	return w.do(ctx, func() error { return w.checkpoint(ctx) })
}

func (w *Writer) checkpoint(ctx context.Context) error {
	if err := w.resolve(ctx); err != nil {
		return err
	}
	if w.chunk.rows() > smallMerge || !w.deleted.IsEmpty() {
		if err := w.flush(ctx); err != nil {
			return err
		}
	}
	// A small chunk waits until after the merges, which then need not make
	// it readable first. That halves the cost of a small commit.
	w.releaseSorters()
	if err := w.applyDeletes(ctx); err != nil {
		return err
	}
	if w.changed || w.chunk.rows() > 0 {
		if err := w.mergeTiers(ctx); err != nil {
			return err
		}
	}
	if err := w.flush(ctx); err != nil {
		return err
	}
	return w.commit(ctx)
}

// commit stores the working catalog. The chunk is empty.
func (w *Writer) commit(ctx context.Context) error {
	w.releaseSorters()
	if err := ctx.Err(); err != nil || !w.changed {
		return err
	}
	if err := w.txn.Commit(w.catalog); err != nil {
		return err
	}
	w.catalog, w.changed, w.unread = w.txn.Catalog().Clone(), false, false
	w.set.Update(w.catalog)
	return nil
}

// Close discards what is not committed, and releases the lock. A second call does
// nothing.
func (w *Writer) Close() error {
	if w == nil || w.store == nil {
		return errNoWriter
	}
	if w.txn == nil {
		return nil
	}
	w.chunk = chunk{}
	w.held.reset()
	w.releaseSorters()
	w.set.Close()
	err := w.txn.Close()
	w.txn, w.err = nil, fmt.Errorf("writer: %w", store.ErrClosed)
	return err
}
