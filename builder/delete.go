package builder

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/internal/segment"
)

// Delete deletes a document with the next commit. Its space comes back when its
// segment is next merged. An unknown name gives an error that wraps
// [ErrNotFound], and leaves the writer usable.
func (w *Writer) Delete(ctx context.Context, name string) error {
	var t *twin
	err := w.do(ctx, func() (err error) {
		if err := w.resolve(ctx); err != nil {
			return err
		}
		if _, ok := w.chunk.taken[name]; ok {
			if err := w.flush(ctx); err != nil {
				return err
			}
		}
		t, err = w.find(name, nil)
		return err
	})
	if err != nil {
		return err
	}
	if t == nil {
		return fmt.Errorf("%w: %.200q", ErrNotFound, name)
	}
	w.deleted.Add(t.Doc)
	w.held.rivals.Remove(t.Doc) // A copy that waits to replace it goes too.
	w.summary.Deleted++
	clear(w.names.suffixes)
	w.names.imported = nil
	return nil
}

// applyDeletes marks the rows of the deleted documents as dead, and drops the
// segments in which nothing is left.
func (w *Writer) applyDeletes(ctx context.Context) error {
	if w.deleted.IsEmpty() {
		return nil
	}
	set, err := w.view()
	if err != nil {
		return err
	}
	var kept []codec.Segment
	for i, s := range set.Segments {
		lastDoc := uint64(math.MaxUint64)
		if i+1 < len(set.Segments) {
			lastDoc = set.Segments[i+1].BaseDoc
		}
		record, err := w.deleteIn(ctx, s, lastDoc)
		if err != nil {
			return err
		}
		if record.Deleted < record.Rows {
			kept = append(kept, record)
		}
	}
	w.catalog.Segments, w.changed = kept, w.changed || !slices.Equal(kept, w.catalog.Segments)
	w.deleted.Clear()
	return nil
}

// deleteIn returns the record of a segment after the deletes.
func (w *Writer) deleteIn(ctx context.Context, s *segment.Segment, lastDoc uint64) (codec.Segment, error) {
	record := s.Segment
	var pieces bitset
	docs := w.deleted.Iterator()
	for docs.AdvanceIfNeeded(s.BaseDoc); docs.HasNext() && docs.PeekNext() <= lastDoc; {
		doc := docs.Next()
		p, err := s.PieceOf(doc, math.MaxUint64)
		for ; err == nil && p.Doc == doc; p, err = s.Piece(p.Index - 1) {
			if pieces == nil {
				pieces = newBitset(s.Pieces)
			}
			pieces.set(p.Index)
			record.Deleted += p.Len + 1
			record.Symbols -= p.Len - p.Overlap
			if p.Offset == 0 {
				record.Documents--
			}
			if p.Index == 0 {
				break
			}
		}
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return record, err
		}
	}
	if pieces == nil || record.Deleted == record.Rows {
		return record, nil
	}
	defer w.reserve(w.reserved)
	w.reserve(w.reserved + int64(s.Rows/8))
	dead, err := rowsOf(ctx, s, bidi.Left, pieces)
	if err != nil {
		return record, err
	}
	if err := s.EachDead(0, s.Rows, dead.set); err != nil {
		return record, err
	}
	o := &output{txn: w.txn, layout: s.Layout, record: record}
	o.layout.Dead, o.record.Bytes[codec.PartDead] = w.txn.NewObject(), 0
	d := deadWriter{o: o}
	for row := range dead.all() {
		if d.add(row); row%(1<<16) == 0 && ctx.Err() != nil {
			break
		}
	}
	err = cmp.Or(d.close(), ctx.Err())
	return w.finish(o), err
}

// rowsOf returns the rows of some pieces in one direction. It walks each piece
// from its separator, whose row is its index, to its start.
func rowsOf(ctx context.Context, s *segment.Segment, side bidi.Side, pieces bitset) (bitset, error) {
	ix, err := s.Index()
	if err != nil {
		return nil, err
	}
	found, met := newBitset(s.Rows), false
	walks := newLanes(ctx, ix.Stepper(side), func(_ *lane, symbol uint16, row uint64) bool {
		if symbol != 0 {
			met = met || found.has(row)
			found.set(row)
		}
		return !met
	})
	for piece := range pieces.all() {
		found.set(piece)
		if err := walks.start(piece, lane{}); err != nil {
			return nil, err
		}
	}
	if err = walks.finish(); err == nil && met {
		err = s.Damaged("two walks through its index meet")
	}
	return found, err
}
