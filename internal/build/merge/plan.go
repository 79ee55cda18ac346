package merge

import (
	"cmp"
	"context"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/internal/build/bitset"
	"github.com/ixstore/ixstore/internal/build/remove"
	"github.com/ixstore/ixstore/internal/build/write"
)

// A rowPlan says how the rows of one direction of one or two inputs become the output.
type rowPlan struct {
	side       bidi.Side
	fromSecond bitset.Set   // which of all the rows come from the second input
	drop       []bitset.Set // for each input, its rows to drop, or nil
	positions  gaps         // those of the dropped rows, across the inputs
}

// planRows does the walks of one direction. It opens the inputs anew, so that its pages
// leave the cache before those of the other direction come.
func planRows(ctx context.Context, work *write.Workspace, inputs []codec.Segment, side bidi.Side, deleted *deletions) (rowPlan, error) {
	set, err := work.Open(inputs...)
	if err != nil {
		return rowPlan{}, err
	}
	defer set.Close()
	indexes, header, err := openIndexes(set)
	if err != nil {
		return rowPlan{}, err
	}

	plan := rowPlan{side: side, drop: make([]bitset.Set, len(inputs)), positions: deleted.positions}
	var firstPiece uint64
	for i, s := range set.Segments {
		pieces := deleted.pieces.among(firstPiece, s.Pieces)
		firstPiece += s.Pieces
		if pieces == nil {
			continue
		}
		plan.drop[i], err = remove.RowsOf(ctx, s, side, pieces)
		if err != nil {
			return rowPlan{}, err
		}
	}
	if len(inputs) == 2 {
		plan.fromSecond, err = rankWalk(ctx, indexes[0], indexes[1], header, side, work.Threads)
	}
	return plan, cmp.Or(err, ctx.Err())
}
