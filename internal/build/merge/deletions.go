package merge

import (
	"cmp"
	"context"
	"sort"

	"github.com/ixstore/ixstore/internal/bitset"
	"github.com/ixstore/ixstore/internal/build/write"
	"github.com/ixstore/ixstore/internal/part"
	"github.com/ixstore/ixstore/internal/segment"
)

// dropped are the pieces or positions that a merge leaves out, as runs in ascending order.
type dropped []run

type run struct {
	end   uint64 // the first item after it
	total uint64 // the items of this run and all before it
}

// runBytes is the most memory that a deleted piece takes: a run of pieces and one of positions.
const runBytes = 2 * 16

// add drops n items from first on, which come after all earlier ones.
func (d *dropped) add(first, n uint64) {
	var last run
	if len(*d) > 0 {
		last = (*d)[len(*d)-1]
		if last.end == first {
			*d = (*d)[:len(*d)-1]
		}
	}
	*d = append(*d, run{end: first + n, total: last.total + n})
}

// renumber returns the new number of an item that is kept, or of the end.
func (d dropped) renumber(i uint64) uint64 {
	runs := sort.Search(len(d), func(k int) bool { return d[k].end > i })
	if runs == 0 {
		return i
	}
	return i - d[runs-1].total
}

// has reports whether an item is dropped.
func (d dropped) has(i uint64) bool {
	next := sort.Search(len(d), func(k int) bool { return d[k].end > i })
	if next == len(d) {
		return false
	}
	length := d[next].total
	if next > 0 {
		length -= d[next-1].total
	}
	return i >= d[next].end-length
}

// deletions are the deleted pieces of a group and their positions. Both are numbered
// across its segments.
type deletions struct {
	pieces, positions dropped
	firstLiveDoc      uint64
	anyLive           bool

	allPieces, allRows uint64 // of the segments so far, deleted or not
}

func (d *deletions) liveRows() uint64   { return d.positions.renumber(d.allRows) }
func (d *deletions) livePieces() uint64 { return d.pieces.renumber(d.allPieces) }

// find reads the tables of the inputs, and gives each input its deleted rows.
func (d *deletions) find(ctx context.Context, work *write.Workspace, all *node) error {
	for _, in := range all.inputs {
		pieces, err := d.addSegment(ctx, in.Segment)
		if err != nil {
			return err
		}
		if pieces == nil {
			continue
		}
		for _, side := range part.Sides(work.Settings) {
			work.Reserve(work.Reserved() + segment.RowSetBytes(in.Rows, in.Deleted))
			in.drop[side], err = in.RowsOf(ctx, segment.PieceRows{Side: side, Pieces: pieces.All(), Threads: work.Threads})
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// addSegment takes the group's next segment. It returns the deleted pieces of that segment, or nil if it has none.
func (d *deletions) addSegment(ctx context.Context, s *segment.Segment) (bitset.Set, error) {
	firstPiece, firstPosition := d.allPieces, d.allRows
	d.allPieces += s.Pieces
	d.allRows += s.Rows
	if s.Deleted == 0 {
		d.noteLive(s.BaseDoc)
		return nil, nil
	}
	pieces := bitset.New(s.Pieces)
	for p, err := range s.AllPieces() {
		if err != nil {
			return nil, err
		}
		deleted, err := p.Deleted()
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		if !deleted {
			d.noteLive(p.Doc)
			continue
		}
		pieces.Add(p.Index)
		d.pieces.add(firstPiece+p.Index, 1)
		d.positions.add(firstPosition+p.Start, p.Len+1)
	}
	return pieces, nil
}

func (d *deletions) noteLive(doc uint64) {
	if !d.anyLive {
		d.anyLive = true
		d.firstLiveDoc = doc
	}
}
