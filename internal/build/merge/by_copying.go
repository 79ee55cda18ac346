package merge

import (
	"cmp"
	"context"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/build/write"
)

// byCopying joins unindexed segments into one that is unindexed too. It reads and writes the live text once.
func byCopying(ctx context.Context, work *write.Workspace, group []codec.Segment) (codec.Segment, error) {
	inputs, err := work.Open(group...)
	if err != nil {
		return codec.Segment{}, err
	}
	defer inputs.Close()
	limits := limitsOf(work)
	// Each page is read once, so the reservation keeps the pages from filling the cache.
	work.Reserve(min(2*int64(liveRows(group...)), limits.HostBytes))

	var deleted deletions
	for _, s := range inputs.Segments {
		if _, err := deleted.addSegment(ctx, s); err != nil {
			return codec.Segment{}, err
		}
	}
	if !deleted.anyLive {
		return codec.Segment{}, inputs.Segments[0].Damaged("all its pieces are deleted, though the catalog says otherwise")
	}
	out := work.NewUnindexed(deleted.liveRows(), deleted.livePieces(), deleted.firstLiveDoc)
	err = copyText(ctx, out, inputs, limits.TextBytes)
	if err == nil {
		err = cmp.Or(copyTable(ctx, out, inputs), copyNames(ctx, out, inputs, deleted.pieces))
	}
	if err != nil {
		return codec.Segment{}, err
	}
	record := out.Finish()
	work.Report(record.Symbols)
	return record, nil
}
