package verify

import (
	"context"
	"iter"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/internal/fingerprint"
	"github.com/ixstore/ixstore/internal/fm"
	"github.com/ixstore/ixstore/internal/pagecache"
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
	var taken atomic.Uint64
	numbers := func(yield func(uint64) bool) {
		for {
			number := taken.Add(1) - 1
			if number >= pages {
				return
			}
			w.done.advance(walkUnits)
			if !yield(number) {
				return
			}
		}
	}
	g, ctx := errgroup.WithContext(ctx)
	for range w.threads {
		g.Go(func() error { return work(ctx, numbers) })
	}
	return g.Wait()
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
	err := reader{w.ix.Segment}.EachPiece(func(index uint64, p *codec.Piece) error {
		n, err := steps(index, p)
		if err != nil || n == 0 {
			return err
		}
		return batch.Start(index, n)
	})
	if err != nil {
		return 0, err
	}
	err = batch.Finish()
	return rows, err
}
