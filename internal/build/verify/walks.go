package verify

import (
	"context"
	"iter"
	"slices"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/internal/budget"
	"github.com/ixstore/ixstore/internal/fingerprint"
	"github.com/ixstore/ixstore/internal/fm"
	"github.com/ixstore/ixstore/internal/pagecache"
	"github.com/ixstore/ixstore/internal/parallel"
	"github.com/ixstore/ixstore/internal/segment"
)

// walks is the [part.Walks] of a segment whose pages have passed their checks.
type walks struct {
	ix        *segment.Index
	cache     *pagecache.Cache
	memory    int64
	laneBytes int64 // for the walks of all threads
	threads   int
	done      *progress
}

// maxLanes returns how many walks each thread has memory for, if each has a state of so
// many bytes.
func (w *walks) maxLanes(stateBytes int) int {
	return int(w.laneBytes / int64(w.threads*(fm.LaneBytes+stateBytes)))
}

// InThreads hands each page to whichever thread asks first, and counts it as progress.
func (w *walks) InThreads(ctx context.Context, pages uint64, work func(context.Context, iter.Seq[uint64]) error) error {
	return parallel.Share(ctx, w.threads, int(pages), func(ctx context.Context, _ int, numbers iter.Seq[int]) error {
		return work(ctx, func(yield func(uint64) bool) {
			for number := range numbers {
				if w.done.advance(walkUnits); !yield(uint64(number)) {
					return
				}
			}
		})
	})
}

// RowsBeforeEnds starts each walk at the row that is the index of the piece.
func (w *walks) RowsBeforeEnds(ctx context.Context, steps func(uint64, *codec.Piece) (uint64, error)) (fingerprint.Multiset, error) {
	var rows fingerprint.Multiset
	// A lane's state is the steps that it has left.
	stepped := func(lane *fm.Lane[uint64], _ uint16) bool {
		rows.Add(lane.Row, 0)
		lane.State--
		return lane.State > 0
	}
	session := w.ix.Begin()
	defer session.End()
	batch := fm.NewWalker(ctx, session, fm.Walk[uint64]{Side: bidi.Left, MaxLanes: w.maxLanes(8), After: fm.EachLane(stepped)})
	var long []uint64 // the long pieces that are walked whole, as far as their rows fit into memory
	var longRows uint64
	err := reader{w.ix.Segment}.EachPiece(func(index uint64, p *codec.Piece) error {
		n, err := steps(index, p)
		if err != nil || n == 0 {
			return err
		}
		if n == p.Len && n >= w.ix.PageRows() && segment.RowSetBytes(w.ix.Rows, longRows+n+1) <= budget.VerifyRows(w.memory) {
			long, longRows = append(long, index), longRows+n+1
			return nil
		}
		return batch.Start(index, n)
	})
	if err != nil {
		return 0, err
	}
	if err := batch.Finish(); err != nil || len(long) == 0 {
		return rows, err
	}

	// One walk through a long piece would keep one thread waiting for memory. RowsOf cuts it at samples.
	held := segment.RowSetBytes(w.ix.Rows, longRows)
	w.cache.Reserve(held)
	defer w.cache.Reserve(-held)
	found, err := w.ix.RowsOf(ctx, segment.PieceRows{Side: bidi.Left, Pieces: slices.Values(long), Threads: w.threads})
	if err != nil {
		return 0, err
	}
	for row := range found.In(0, w.ix.Rows) {
		if row >= w.ix.Pieces { // The first rows are those of the separators.
			rows.Add(row, 0)
		}
	}
	return rows, nil
}
