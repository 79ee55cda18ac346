package merge

import (
	"cmp"
	"context"
	"slices"

	"github.com/ixstore/ixstore/internal/build/bitset"
	"github.com/ixstore/ixstore/internal/segment"
	"github.com/ixstore/ixstore/rankselect"
)

// gaps are the pieces or positions that a merge drops. The zero value has none.
type gaps struct{ dropped *rankselect.Bits }

// renumber returns the number of an item once the gaps are closed.
func (g gaps) renumber(i uint64) uint64 {
	if g.dropped == nil {
		return i
	}
	return i - uint64(g.dropped.Rank1(int(i)))
}

func (g gaps) has(i uint64) bool { return g.dropped != nil && g.dropped.Get(int(i)) }

// among returns the gaps in n items, counted from first, or nil if there are none.
func (g gaps) among(first, n uint64) bitset.Set {
	kept := g.renumber(first+n) - g.renumber(first)
	if kept == n {
		return nil
	}
	set := bitset.New(n)
	for i := range n {
		if g.has(first + i) {
			set.Add(i)
		}
	}
	return set
}

// deletions are the deleted pieces of a group and their positions. Both are numbered
// across its segments.
type deletions struct {
	pieces, positions gaps
	firstLiveDoc      uint64
}

// find reads the tables of a group that has so many rows and pieces in all.
func (d *deletions) find(ctx context.Context, group *segment.Set, rows, pieces uint64) error {
	d.firstLiveDoc = group.Segments[0].BaseDoc
	hasDeleted := func(s *segment.Segment) bool { return s.Deleted > 0 }
	if !slices.ContainsFunc(group.Segments, hasDeleted) {
		return nil
	}
	deletedPieces := bitset.New(pieces)
	deletedPositions := bitset.New(rows)
	var firstPiece, firstPosition uint64
	anyLive := false
	for _, s := range group.Segments {
		for p, err := range s.AllPieces() {
			if err != nil {
				return err
			}
			deleted, err := p.Deleted()
			err = cmp.Or(err, ctx.Err())
			if err != nil {
				return err
			}
			if deleted {
				deletedPieces.Add(firstPiece + p.Index)
				for at := p.Start; at <= p.End(); at++ {
					deletedPositions.Add(firstPosition + at)
				}
			} else if !anyLive {
				anyLive = true
				d.firstLiveDoc = p.Doc
			}
		}
		firstPiece += s.Pieces
		firstPosition += s.Rows
	}
	d.pieces = gaps{rankselect.NewBits(deletedPieces, int(pieces))}
	d.positions = gaps{rankselect.NewBits(deletedPositions, int(rows))}
	return nil
}
