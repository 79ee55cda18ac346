package remove

import (
	"context"

	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/internal/build/bitset"
	"github.com/ixstore/ixstore/internal/build/lanes"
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
	walks := lanes.New(ctx, ix.Stepper(side), func(_ *lanes.Lane, symbol uint16, row uint64) bool {
		if symbol != 0 {
			reachedTwice = reachedTwice || found.Has(row)
			found.Add(row)
		}
		return !reachedTwice
	})
	for piece := range pieces.All() {
		found.Add(piece)
		if err := walks.Start(piece, lanes.Lane{}); err != nil {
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
