package merge

import (
	"context"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/build/write"
	"github.com/ixstore/ixstore/internal/segment"
)

// bySort builds a group's live documents again from their text. For small segments
// that is quicker than walking, and it joins pieces that were cut.
func bySort(ctx context.Context, work *write.Workspace, group *segment.Set, rows uint64) (codec.Segment, error) {
	chunk := write.NewChunk(rows)
	room := func() (uint64, error) { return write.StepBytes, nil } // All of it fits.
	for _, s := range group.Segments {
		cost := work.Budget.SortCost(s.Rows-s.Deleted, s.Pieces, s.NameBytes+s.MetadataBytes)
		work.Reserve(work.Reserved() + cost)
		for p, err := range s.LivePieces() {
			if err != nil {
				return codec.Segment{}, err
			}
			if err := chunk.AddStored(ctx, p, room); err != nil {
				return codec.Segment{}, err
			}
		}
	}
	if len(chunk.Entries) == 0 {
		return codec.Segment{}, group.Segments[0].Damaged("all its pieces are deleted, though the catalog says otherwise")
	}
	return work.Sort(ctx, chunk, len(chunk.Entries))
}
