package builder

import (
	"context"
	"errors"
	"fmt"
	"runtime"

	"github.com/RoaringBitmap/roaring/v2/roaring64"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/backend"
	"github.com/ixstore/ixstore/internal/segment"
	"github.com/ixstore/ixstore/internal/tuning"
	"github.com/ixstore/ixstore/store"
)

// A Writer changes a store. It is not safe for concurrent use.
//
// An error about one document, which [Writer.Add] and [Writer.Delete] describe,
// leaves the writer usable. After any other, every call returns that error, the
// store keeps its last commit, and the writer must be closed.
type Writer struct {
	store  *store.Store
	txn    backend.Txn
	opts   Options
	knobs  tuning.Knobs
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
}

// NewWriter locks a store for writing. The error wraps [store.ErrLocked] if
// another writer has it and opts.Wait is not set.
func NewWriter(ctx context.Context, st *store.Store, opts Options) (*Writer, error) {
	if opts.Threads <= 0 {
		opts.Threads = runtime.GOMAXPROCS(0)
	}
	txn, err := backend.Of(st).Lock(ctx, opts.Wait)
	if err != nil {
		return nil, err
	}
	w := &Writer{store: st, txn: txn, opts: opts, catalog: txn.Catalog().Clone(), knobs: tuning.From(ctx)}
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
func (w *Writer) Summary() Summary { return w.summary }

// do runs a step whose failure ends the writer.
func (w *Writer) do(ctx context.Context, step func() error) error {
	if w.err == nil {
		if w.err = ctx.Err(); w.err == nil {
			w.err = step()
		}
	}
	return w.err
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
// name that comes again meets the stored document, and is not renamed.
func (w *Writer) Commit(ctx context.Context) error {
	err := w.Checkpoint(ctx)
	w.names.reset(w.catalog.NextDoc)
	return err
}

// Checkpoint is [Writer.Commit] in the middle of an add: names that come again
// are still renamed, so that an add gives the same names however it is split.
func (w *Writer) Checkpoint(ctx context.Context) error {
	return w.do(ctx, func() error {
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
	})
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

// Close discards what is not committed, and releases the lock.
func (w *Writer) Close() error {
	if w.txn == nil {
		return nil
	}
	w.chunk = chunk{}
	w.releaseSorters()
	w.set.Close()
	err := w.txn.Close()
	w.txn, w.err = nil, fmt.Errorf("writer: %w", store.ErrClosed)
	return err
}
