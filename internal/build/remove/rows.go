package remove

import (
	"context"
	"iter"
	"slices"

	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/internal/build/bitset"
	"github.com/ixstore/ixstore/internal/fm"
	"github.com/ixstore/ixstore/internal/segment"
)

// Rows is a set of a segment's rows: a list if they are few, and otherwise a bit for each row.
type Rows struct {
	few  []uint64
	many bitset.Set
}

// RowsBytes returns the memory of a set that has some of a segment's rows.
func RowsBytes(all, some uint64) int64 { return int64(min(8*some, all/8)) }

// In yields the rows in [from, to), in order. Both ends are multiples of 64, or to is the segment's end.
func (r *Rows) In(from, to uint64) iter.Seq[uint64] {
	if r.many == nil {
		first, _ := slices.BinarySearch(r.few, from)
		end, _ := slices.BinarySearch(r.few, to)
		return slices.Values(r.few[first:end])
	}
	return func(yield func(uint64) bool) {
		for row := range r.many[from/64 : (to+63)/64].All() {
			if !yield(from + row) {
				return
			}
		}
	}
}

// RowsOf returns the rows of some pieces in one direction, which are count in all. It walks each
// piece from its separator, whose row is its index, back to its start.
func RowsOf(ctx context.Context, s *segment.Segment, side bidi.Side, pieces bitset.Set, count uint64) (*Rows, error) {
	ix, err := s.Index()
	if err != nil {
		return nil, err
	}
	found := &Rows{}
	if count < s.Rows/64 {
		found.few = make([]uint64, 0, count)
	} else {
		found.many = bitset.New(s.Rows)
	}
	// In a damaged index a walk may never end.
	var reached uint64
	add := func(row uint64) bool {
		reached++
		if found.many != nil {
			found.many.Add(row)
		} else {
			found.few = append(found.few, row)
		}
		return reached <= min(count, s.Rows)
	}
	mark := func(lane *fm.Lane[struct{}], symbol uint16) bool { return symbol != 0 && add(lane.Row) }
	session := ix.Begin()
	defer session.End()
	walks := fm.NewWalker(ctx, session, fm.Walk[struct{}]{Side: side, MaxLanes: s.MaxLanes(0), After: fm.EachLane(mark)})
	for piece := range pieces.All() {
		add(piece)
		if err := walks.Start(piece, struct{}{}); err != nil {
			return nil, err
		}
	}
	if err := walks.Finish(); err != nil {
		return nil, err
	}

	slices.Sort(found.few)
	found.few = slices.Compact(found.few)
	if reached != count || uint64(len(found.few))+found.many.Count() != count {
		return nil, s.Damaged("the walks through its index do not have the lengths of its pieces")
	}
	return found, nil
}
