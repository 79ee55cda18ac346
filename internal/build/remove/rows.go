package remove

import (
	"context"

	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/internal/build/bitset"
	"github.com/ixstore/ixstore/internal/fm"
	"github.com/ixstore/ixstore/internal/segment"
)

// RowsOf returns the rows of some pieces in one direction. It walks each piece
// from its separator, whose row is its index, back to its start.
func RowsOf(ctx context.Context, s *segment.Segment, side bidi.Side, pieces bitset.Set) (bitset.Set, error) {
	ix, err := s.Index()
	if err != nil {
		return nil, err
	}
	found := bitset.New(s.Rows)
	// In a sound index no row is reached twice. In a damaged one a walk may never end.
	reachedTwice := false
	mark := func(lane *fm.Lane[struct{}], symbol uint16) bool {
		if symbol != 0 {
			reachedTwice = reachedTwice || found.Has(lane.Row)
			found.Add(lane.Row)
		}
		return !reachedTwice
	}
	session := ix.Begin()
	defer session.End()
	walks := fm.NewWalker(ctx, session, fm.Walk[struct{}]{Side: side, MaxLanes: s.MaxLanes(0), After: fm.EachLane(mark)})
	for piece := range pieces.All() {
		found.Add(piece)
		if err := walks.Start(piece, struct{}{}); err != nil {
			return nil, err
		}
	}
	if err := walks.Finish(); err != nil {
		return nil, err
	}
	if reachedTwice {
		return nil, s.Damaged("two walks through its index meet")
	}
	return found, nil
}
