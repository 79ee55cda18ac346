package builder

import (
	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/backend"
)

// An output is a segment that is being staged. Different goroutines may write
// different parts.
type output struct {
	txn backend.Txn
	// layout has what the encoders need from the start, and does not change.
	layout codec.Layout
	// record is the catalog's record, which the parts fill in as they end.
	record codec.Segment
}

// newOutput starts a segment. Whether it has dead rows may turn out later.
func (w *Writer) newOutput(rows, pieces, baseDoc uint64) *output {
	w.changed = true
	record := codec.Segment{ID: w.txn.NewObject(), Dead: w.txn.NewObject(), Rows: rows, Pieces: pieces, BaseDoc: baseDoc}
	o := &output{txn: w.txn, layout: codec.Layout{Settings: w.catalog.Settings, Segment: record}, record: record}
	o.record.Dead = 0
	return o
}

// finish returns the record of a segment whose parts are all closed.
func (w *Writer) finish(o *output) codec.Segment {
	w.unread = true
	return o.record
}

// A partWriter stages the pages of one part. It keeps its first error. After one
// failed write all parts report the same error, so their callers return only the first.
type partWriter struct {
	pages backend.PageWriter
	count uint64
	bytes *uint64
	err   error
}

func (o *output) part(part codec.Part) *partWriter {
	return &partWriter{pages: o.txn.Stage(o.layout.Key(part, 0).Object, part), bytes: &o.record.Bytes[part]}
}

// put appends a page, unless encoding it has failed.
func (p *partWriter) put(page []byte, err error) {
	if p.err == nil {
		if p.err = err; err == nil {
			p.err = p.pages.Append(page)
		}
	}
	p.count++
	*p.bytes += uint64(len(page))
}

func (p *partWriter) close() error {
	if err := p.pages.Close(); p.err == nil {
		p.err = err
	}
	return p.err
}

func (o *output) writeHeader(h codec.Header) error {
	p := o.part(codec.PartHeader)
	p.put(codec.EncodeHeader(h))
	return p.close()
}

// A pager cuts a stream of items into pages of one length.
type pager[T uint16 | byte | uint64 | codec.Piece] struct {
	*partWriter
	per    int
	encode func([]T) ([]byte, error)
	buf    []T
}

func newPager[T uint16 | byte | uint64 | codec.Piece](o *output, part codec.Part, encode func([]T) ([]byte, error)) *pager[T] {
	return &pager[T]{partWriter: o.part(part), per: int(o.layout.PageItems(part)), encode: encode}
}

func (p *pager[T]) write(items ...T) {
	for len(items) > 0 {
		n := min(len(items), p.per-len(p.buf))
		if n == p.per {
			p.put(p.encode(items[:n]))
		} else if p.buf = append(p.buf, items[:n]...); len(p.buf) == p.per {
			p.endPage()
		}
		items = items[n:]
	}
}

func (p *pager[T]) endPage() {
	p.put(p.encode(p.buf))
	p.buf = p.buf[:0]
}

func (p *pager[T]) close() error {
	if len(p.buf) > 0 {
		p.endPage()
	}
	return p.partWriter.close()
}
