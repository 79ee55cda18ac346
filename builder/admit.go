package builder

import (
	"bytes"
	"context"

	"github.com/ixstore/ixstore/internal/build/write"
)

// A document in the chunk is admitted once its name has been checked and it has its
// number. That is done in batches, from the first entry on, whenever the chunk is full
// and before a commit, a delete or an import. Only admitted documents are sorted.

// admitted is the documents that have been admitted, and are not yet in a staged segment.
type admitted struct {
	count  int // those that are still in the chunk, as its first entries
	byName nameTable
}

// A newDocument is one that the current add has admitted.
type newDocument struct{ doc, symbols uint64 }

// has is a nameTest. It never fails.
func (a *admitted) has(name string) (bool, error) {
	_, ok := a.byName.get(name)
	return ok, nil
}

// admitAll checks the names of the whole chunk.
func (w *Writer) admitAll(ctx context.Context) error {
	return w.admitFirst(ctx, w.buffer.Chunk.Len())
}

// admitFirst checks the names of the chunk's first n entries. It admits each, or
// drops it from the chunk.
func (w *Writer) admitFirst(ctx context.Context, n int) error {
	chunk := &w.buffer.Chunk
	first := w.admitted.count
	if first >= n {
		return nil
	}
	nameInBatch := func(i int) string { return chunk.Name(first + i) }
	known, err := w.lookUp(ctx, n-first, nameInBatch)
	if err != nil {
		return err
	}
	w.admitted.byName.reserveFor(w.opts.Threads, n-first, nameInBatch)
	superseded := w.supersededIn(n-first, nameInBatch)
	return chunk.Filter(first, func(i int, e *write.Entry) (bool, error) {
		if err := ctx.Err(); err != nil {
			return false, err
		}
		if i >= n {
			return true, nil
		}
		if (i-first)%prefetchedNames == 0 {
			w.admitted.byName.prefetch(i, n, chunk.Name)
		}
		if superseded != nil && superseded[i-first] {
			w.summary.Superseded++
			return false, nil
		}
		return w.admitOrDrop(ctx, e, known)
	})
}

// supersededIn marks, under KeepLast, those of a batch of n entries whose name comes again
// in it. Dropping them now saves sorting them only to delete them.
func (w *Writer) supersededIn(n int, nameOf func(i int) string) []bool {
	if w.opts.Repeated != KeepLast {
		return nil
	}
	superseded := make([]bool, n)
	later := make(map[string]bool, n)
	for i := n - 1; i >= 0; i-- {
		name := nameOf(i)
		superseded[i] = later[name]
		later[name] = true
	}
	return superseded
}

// admitOrDrop reports whether a finished entry stays in the chunk.
func (w *Writer) admitOrDrop(ctx context.Context, e *write.Entry, known *lookup) (bool, error) {
	placed, err := w.place(e, known, w.admitted.has)
	if err != nil {
		return false, err
	}
	if placed.stored != nil {
		chunk := &w.buffer.Chunk
		replacement, err := w.meetStored(ctx, e, placed, bytes.NewReader(chunk.TextOf(e)), chunk.MetadataOf(e))
		if replacement == nil || err != nil {
			return false, err
		}
	}
	w.displace(placed)
	w.giveNumber(e)
	w.admit(e)
	return true, nil
}

// giveNumber gives a new document the next number of the store.
func (w *Writer) giveNumber(e *write.Entry) {
	e.Piece.Doc = w.catalog.NextDoc
	w.catalog.NextDoc++
}

// admit counts a new document. e is its last piece, and the chunk's next entry.
func (w *Writer) admit(e *write.Entry) {
	symbols := e.Piece.Offset + e.Piece.Len
	w.admitted.byName.set(e.Piece.Name, newDocument{doc: e.Piece.Doc, symbols: symbols})
	w.admitted.count++
	w.summary.Added++
	w.summary.Symbols += int64(symbols)
}
