package write

import (
	"cmp"
	"slices"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/internal/parallel"
	"github.com/ixstore/ixstore/internal/part"
)

// An Output is a segment that is being staged. Its maker opens each stream once, feeds
// and closes it, and then calls Finish. Streams may be fed concurrently.
type Output struct {
	work  *Workspace
	parts part.Output
}

// NewSegment starts a segment of a known size. Whether it has dead rows may turn out
// later.
func (w *Workspace) NewSegment(rows, pieces, baseDoc uint64) *Output {
	record := codec.Segment{ID: w.Stager.NewObject(), Rows: rows, Pieces: pieces, BaseDoc: baseDoc, Format: codec.FormatVersion}
	return w.Amend(record)
}

// NewUnindexed is NewSegment for an unindexed segment. One goroutine feeds its text to all parts,
// and the other threads help it.
func (w *Workspace) NewUnindexed(rows, pieces, baseDoc uint64) *Output {
	o := w.NewSegment(rows, pieces, baseDoc)
	o.parts.Layout.Unindexed = true
	o.parts.Record.Unindexed = true
	// The helpers need enough work to stay busy while the caller reads its next input.
	const jobsEach = 24
	o.parts.Pool = part.NewPool(w.Threads-1, jobsEach, w.Budget.HelperBytes())
	return o
}

// setSize corrects the size of an unindexed segment. It comes before the table is closed.
func (o *Output) setSize(rows, pieces uint64) {
	o.parts.Layout.Rows, o.parts.Layout.Pieces = rows, pieces
	o.parts.Record.Rows, o.parts.Record.Pieces = rows, pieces
}

// Amend starts from the record of a segment, and gives it a new object for dead rows.
// If the segment is finished, [Output.DeadRows] is the only stream to open.
func (w *Workspace) Amend(record codec.Segment) *Output {
	layout := codec.Layout{Settings: w.Settings, Segment: record}
	layout.Dead = w.Stager.NewObject()
	return &Output{work: w, parts: part.Output{Stager: w.Stager, Layout: layout, Record: record, Temporary: w.Temporary}}
}

// Layout returns how the segment is cut into pages.
func (o *Output) Layout() *codec.Layout { return &o.parts.Layout }

// SetHeader gives the segment its letters, with zero counts. It comes before any rows.
func (o *Output) SetHeader(h codec.Header) { o.parts.Header = h }

// UseHelpers lets the other threads encode pages. It comes before any stream.
func (o *Output) UseHelpers() { o.parts.Pool = o.work.NewPool() }

// Pool returns those helpers, or nil. The maker of the segment may give them work too.
func (o *Output) Pool() *parallel.Pool { return o.parts.Pool }

// LimitMemory bounds what a part may hold before it goes to a scratch file. It comes before any stream.
func (o *Output) LimitMemory(bytes int64) { o.parts.Memory = bytes }

// Err returns the first failure of any part so far.
func (o *Output) Err() error { return o.parts.Err() }

// Finish returns the record of a segment whose streams are all closed.
func (o *Output) Finish() codec.Segment {
	o.work.Staged()
	return o.parts.Record
}

// A Stream hands each item to all the parts that subscribe to it. An empty one has
// none, and need not be fed.
type Stream[T any] []part.Sink[T]

// openStream starts the parts that have the subscription which choose picks.
func openStream[T any](o *Output, choose func(*part.Subscription) part.NewSink[T]) Stream[T] {
	var stream Stream[T]
	for _, spec := range part.All {
		newSink := choose(&spec.Write)
		if newSink == nil {
			continue
		}
		sink := newSink(&o.parts)
		if sink != nil {
			stream = append(stream, sink)
		}
	}
	return stream
}

// Add sends the next item.
func (s Stream[T]) Add(item T) {
	for _, sink := range s {
		sink.Add(item)
	}
}

// Close ends all the parts, and returns the first error. It goes from last to first,
// so that the header is written once the BWT has counted all symbols.
func (s Stream[T]) Close() error {
	var err error
	for _, sink := range slices.Backward(s) {
		err = cmp.Or(err, sink.Close())
	}
	return err
}

// Text opens the stream of the text.
func (o *Output) Text() Stream[[]byte] {
	return openStream(o, func(s *part.Subscription) part.NewSink[[]byte] { return s.Text })
}

// Metadata opens the stream of the metadata.
func (o *Output) Metadata() Stream[[]byte] {
	return openStream(o, func(s *part.Subscription) part.NewSink[[]byte] { return s.Metadata })
}

// Names opens the stream of the names, which come in the order of [SortNames].
func (o *Output) Names() Stream[codec.Name] {
	return openStream(o, func(s *part.Subscription) part.NewSink[codec.Name] { return s.Names })
}

// DeadRows opens the stream of the dead rows alone.
func (o *Output) DeadRows() Stream[uint64] {
	return openStream(o, func(s *part.Subscription) part.NewSink[uint64] { return s.DeadRows })
}

// A Direction is the streams of one BWT. Only the forward one has samples and dead rows.
type Direction struct {
	Rows     Stream[[]uint16]
	Samples  Stream[[]part.Sample]
	DeadRows Stream[uint64]
}

// Direction opens the streams of the BWT that extends words on the given side.
func (o *Output) Direction(side bidi.Side) *Direction {
	d := &Direction{}
	d.Rows = openStream(o, func(s *part.Subscription) part.NewSink[[]uint16] { return s.Rows[side] })
	if side == bidi.Left {
		d.Samples = openStream(o, func(s *part.Subscription) part.NewSink[[]part.Sample] { return s.Samples })
		d.DeadRows = o.DeadRows()
	}
	return d
}

// Close ends all three streams.
func (d *Direction) Close() error {
	return cmp.Or(d.Rows.Close(), d.Samples.Close(), d.DeadRows.Close())
}

// A Table is the stream of the pieces. It places them one after the other, and adds
// them up in the segment's record.
type Table struct {
	pieces   Stream[codec.Piece]
	record   *codec.Segment
	position uint64 // of the next piece
}

// Table opens the stream of the pieces.
func (o *Output) Table() *Table {
	pieces := openStream(o, func(s *part.Subscription) part.NewSink[codec.Piece] { return s.Pieces })
	return &Table{pieces: pieces, record: &o.parts.Record}
}

// Add sends the next piece, whatever its Start and MetadataStart are.
func (t *Table) Add(p codec.Piece) {
	p.Start = t.position
	p.MetadataStart = t.record.MetadataBytes
	t.pieces.Add(p)

	t.position += p.Len + 1
	if p.Offset == 0 {
		t.record.Documents++
	}
	t.record.Symbols += p.Len - p.Overlap
	t.record.NameBytes += uint64(len(p.Name))
	t.record.MetadataBytes += p.MetadataLen
}

// Close ends the stream.
func (t *Table) Close() error { return t.pieces.Close() }
