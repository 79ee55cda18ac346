// Package remove deletes documents from segments.
//
// A segment's index never changes. A delete finds the rows of the document's pieces,
// and gives the segment a new set of dead rows that has them. Searches leave those
// rows out, and the next merge of the segment drops them.
package remove

import (
	"cmp"
	"context"
	"math"

	"github.com/RoaringBitmap/roaring/v2/roaring64"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/internal/budget"
	"github.com/ixstore/ixstore/internal/build/bitset"
	"github.com/ixstore/ixstore/internal/build/write"
	"github.com/ixstore/ixstore/internal/segment"
)

// Documents returns the records of a set's segments without the documents that have
// the given numbers. It leaves out the segments in which nothing is left.
func Documents(ctx context.Context, work *write.Workspace, set *segment.Set, docs *roaring64.Bitmap) ([]codec.Segment, error) {
	var kept []codec.Segment
	for i, s := range set.Segments {
		// A document that was cut may start here and be the first of the next segment.
		lastDoc := uint64(math.MaxUint64)
		if i+1 < len(set.Segments) {
			lastDoc = set.Segments[i+1].BaseDoc
		}
		d := deletion{from: s, record: s.Segment}
		if err := s.EachPieceOf(ctx, docs, lastDoc, d.add); err != nil {
			return nil, err
		}
		if d.record.Deleted >= d.record.Rows {
			continue
		}
		if d.pieces != nil {
			if err := d.markDead(ctx, work); err != nil {
				return nil, err
			}
		}
		kept = append(kept, d.record)
	}
	return kept, nil
}

// A deletion is what goes from one segment.
type deletion struct {
	from   *segment.Segment
	pieces bitset.Set    // nil if there are none
	record codec.Segment // the segment's record without them
}

func (d *deletion) add(p segment.Piece) {
	if d.pieces == nil {
		d.pieces = bitset.New(d.from.Pieces)
	}
	d.pieces.Add(p.Index)
	d.record.Deleted += p.Len + 1
	d.record.Symbols -= p.Len - p.Overlap
	if p.Offset == 0 {
		d.record.Documents--
	}
}

// markDead stages the rows of the pieces together with those that were dead before.
func (d *deletion) markDead(ctx context.Context, work *write.Workspace) error {
	before := work.Reserved()
	work.Reserve(before + budget.RowSet(d.from.Rows))
	defer work.Reserve(before)

	dead, err := RowsOf(ctx, d.from, bidi.Left, d.pieces)
	if err != nil {
		return err
	}
	if err := d.from.EachDead(0, d.from.Rows, dead.Add); err != nil {
		return err
	}

	const rowsBetweenLooks = 1 << 16 // at the context
	out := work.Amend(d.record)
	stream := out.DeadRows()
	for row := range dead.All() {
		stream.Add(row)
		if row%rowsBetweenLooks == 0 && ctx.Err() != nil {
			break
		}
	}
	err = cmp.Or(stream.Close(), ctx.Err())
	d.record = out.Finish()
	return err
}
