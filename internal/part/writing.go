package part

import (
	"cmp"
	"sync"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/backend"
	"github.com/ixstore/ixstore/internal/pagebuf"
	"github.com/ixstore/ixstore/internal/parallel"
)

// A Subscription names the stream from which a part is written: one field is set.
// Each stream has a goroutine to itself, but for the samples and the dead rows, which
// come along with the forward rows.
type Subscription struct {
	// Rows is the symbols of each BWT, by [bidi.Side], in runs of any length.
	Rows [2]NewSink[[]uint16]
	// Samples is the sampled rows of the forward BWT, in order, in runs of any length.
	Samples NewSink[[]Sample]
	// DeadRows is the dead rows of the forward BWT, in order. A delete sends it again.
	DeadRows NewSink[uint64]
	// Pieces is the document table, in order. An import that renames sends it again.
	Pieces NewSink[codec.Piece]
	// Names is the first piece of each document, in order of hash and then of piece.
	// An import that renames sends it again.
	Names NewSink[codec.Name]
	// Text is the letters as they were added, with a zero byte after each piece, in
	// runs of any length.
	Text NewSink[[]byte]
	// Metadata is that of all pieces, end to end, in runs of any length.
	Metadata NewSink[[]byte]
}

// A Sample is one entry of the suffix array.
type Sample struct{ Row, Position uint64 }

// A NewSink starts to write a part. It returns nil if the segment has no use for it.
type NewSink[T any] func(*Output) Sink[T]

// A Sink turns a stream into pages. Add returns no error, so that the loops which feed
// it stay tight. They look at [Output.Err] now and then.
type Sink[T any] interface {
	// Add takes the next item, and keeps no reference to a slice.
	Add(item T)
	// Close writes the last pages, and returns the first error.
	Close() error
}

// An Output is a segment that is being staged. Different goroutines may write
// different parts.
type Output struct {
	Stager backend.Stager
	// Layout has what the encoders need from the start. Its Dead is the object that dead
	// rows go to, should there be any. Only an unindexed segment may learn its sizes late.
	Layout codec.Layout
	// Header is set, with zero counts, before any rows come. The writer of the forward
	// BWT counts the symbols into it.
	Header codec.Header
	// Memory, if set, is the most that a part may hold. Otherwise the segment fits into memory.
	Memory int64
	// Pool, if set, helps to encode pages.
	Pool *parallel.Pool
	// Temporary says that the segment is only an input of a merge, and is never searched.
	Temporary bool
	// Record is the catalog's record. It is complete once all parts are closed.
	Record codec.Segment

	mu  sync.Mutex // guards err, and the stored sizes in Record
	err error
}

// Err returns the first failure to encode or write a page of any part. There is no use
// in going on after one. Closing that part returns it too.
func (o *Output) Err() error {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.err
}

func (o *Output) fail(err error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.err = cmp.Or(o.err, err)
}

// A PageWriter stages the pages of one part, and keeps its first error. After one
// failed write all parts report the same error, so callers return only the first.
type PageWriter struct {
	out    *Output
	id     codec.Part
	staged backend.PageWriter
	count  uint64
	size   uint64
	err    error
}

// Stage starts a part.
func (o *Output) Stage(id codec.Part) *PageWriter {
	object := o.Layout.Key(id, 0).Object
	return &PageWriter{out: o, id: id, staged: o.Stager.Stage(object, id)}
}

// Put appends a page. It takes the results of an encoder, which may have failed.
func (w *PageWriter) Put(page []byte, err error) {
	w.count++
	w.size += uint64(len(page))
	if w.err != nil {
		return
	}
	if err == nil {
		err = w.staged.Append(page)
	}
	if err != nil {
		w.err = err
		w.out.fail(err)
	}
}

// putResult is Put as the last step of a pipeline.
func (w *PageWriter) putResult(b *block) { w.Put(b.result, b.err) }

// putFresh is Put for a page that an encoder has allocated, and that nothing else refers to.
func (w *PageWriter) putFresh(page []byte, err error) {
	w.Put(page, err)
	pagebuf.Recycle(page)
}

// Count returns how many pages have been put.
func (w *PageWriter) Count() uint64 { return w.count }

// Close ends the part, and enters it into the segment's record.
func (w *PageWriter) Close() error {
	w.err = cmp.Or(w.err, w.staged.Close())
	w.out.mu.Lock()
	defer w.out.mu.Unlock()
	*storedBytes(&w.out.Record, w.id) = w.size
	return w.err
}

// A pager is a sink that cuts runs of items into pages of one length.
type pager[T any] struct {
	pages   *PageWriter
	perPage int
	encode  func([]T) ([]byte, error)
	pending []T // less than a page
}

// newPager starts a part whose full pages have [codec.Settings.PageItems] items.
func newPager[T any](o *Output, id codec.Part, encode func([]T) ([]byte, error)) *pager[T] {
	return &pager[T]{pages: o.Stage(id), perPage: int(o.Layout.PageItems(id)), encode: encode}
}

func (p *pager[T]) Add(items []T) {
	for len(items) > 0 {
		n := min(len(items), p.perPage-len(p.pending))
		if n == p.perPage {
			p.pages.Put(p.encode(items[:n])) // A whole page needs no copy.
		} else {
			p.pending = append(p.pending, items[:n]...)
		}
		if len(p.pending) == p.perPage {
			p.endPage()
		}
		items = items[n:]
	}
}

// endPage writes the pending items as a page, however few they are.
func (p *pager[T]) endPage() {
	p.pages.Put(p.encode(p.pending))
	p.pending = p.pending[:0]
}

func (p *pager[T]) Close() error {
	if len(p.pending) > 0 {
		p.endPage()
	}
	return p.pages.Close()
}
