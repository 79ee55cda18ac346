package query

import (
	"context"
	"io"

	"github.com/ixstore/ixstore/internal/segment"
	"github.com/ixstore/ixstore/store"
)

// Reader is [Searcher.Extract] as a stream, for more text than fits in memory.
//
// The reader stays on its commit, and gives that up with its last byte, with its
// first error, or when ctx ends. It is also an [io.Closer], for leaving early.
func (s *Searcher) Reader(ctx context.Context, name string, start, end int64) (io.Reader, error) {
	return newReader(ctx, s, name, start, end)
}

// Reader is [Searcher.Reader] on the snapshot's commit. The reader fails once the
// snapshot is closed.
func (s *Snapshot) Reader(ctx context.Context, name string, start, end int64) (io.Reader, error) {
	return newReader(ctx, s, name, start, end)
}

// A textReader streams part of a document, and holds its commit meanwhile.
type textReader struct {
	ctx  context.Context
	held *Snapshot
	text io.Reader
	left int64
	err  error // why it has ended
	// unwatch stops ctx from closing held.
	unwatch func() bool
}

func newReader(ctx context.Context, from holder, name string, start, end int64) (io.Reader, error) {
	held, err := from.hold()
	if err != nil {
		return nil, err
	}
	v, err := begin(ctx, held)
	if err != nil {
		_ = held.Close() // It cannot fail.
		return nil, err
	}
	defer v.release()
	p, err := v.find(name, start, end)
	if err != nil {
		_ = held.Close() // It cannot fail.
		return nil, err
	}
	r := &textReader{ctx: ctx, held: held, left: end - start}
	r.text = p.DocumentReader(ctx, uint64(start), uint64(end), segment.AsAdded)
	r.unwatch = context.AfterFunc(ctx, func() { _ = held.Close() })
	if r.left == 0 {
		r.finish(io.EOF)
	}
	return r, nil
}

func (r *textReader) Read(b []byte) (int, error) {
	if r.err != nil {
		return 0, r.err
	}
	v, err := r.held.acquire()
	if err != nil {
		// If ctx has closed the commit, that is the cause.
		if r.ctx.Err() != nil {
			err = r.ctx.Err()
		}
		r.finish(err)
		return 0, err
	}
	defer v.release()
	n, err := r.text.Read(b)
	r.left -= int64(n)
	if err != nil {
		r.finish(err)
	} else if r.left == 0 {
		r.finish(io.EOF)
	}
	return n, err
}

// Close gives up the commit. Like Read, it is for one goroutine at a time.
func (r *textReader) Close() error {
	r.finish(store.ErrClosed)
	return nil
}

func (r *textReader) finish(cause error) {
	r.err = cause
	r.unwatch()
	_ = r.held.Close() // It cannot fail.
}
