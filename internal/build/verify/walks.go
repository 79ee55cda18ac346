package verify

import (
	"context"
	"iter"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/internal/build/fingerprint"
	"github.com/ixstore/ixstore/internal/build/lanes"
	"github.com/ixstore/ixstore/internal/pagecache"
	"github.com/ixstore/ixstore/internal/segment"
)

// walks is the [part.Walks] of a segment whose pages have passed their checks.
type walks struct {
	ix      *segment.Index
	cache   *pagecache.Cache
	memory  int64
	threads int
	done    *progress
}

// manyLanes is more walks at once than a stepper asks for while its pages are in memory.
const manyLanes = 1 << 12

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
	threads := w.threads
	if w.ix.Stepper(bidi.Left).Lanes() > manyLanes {
		threads = 1 // One batch takes all the memory that there is for batches.
	}
	g, ctx := errgroup.WithContext(ctx)
	for range threads {
		g.Go(func() error { return work(ctx, numbers) })
	}
	return g.Wait()
}

// RowsBeforeEnds starts each walk at the row that is the index of the piece.
func (w *walks) RowsBeforeEnds(ctx context.Context, steps func(uint64, *codec.Piece) (uint64, error)) (fingerprint.Multiset, error) {
	var rows fingerprint.Multiset
	// A lane's ID counts the steps that it has left.
	batch := lanes.New(ctx, w.ix.Stepper(bidi.Left), func(l *lanes.Lane, _ uint16, row uint64) bool {
		rows.Add(row, 0)
		l.ID--
		return l.ID > 0
	})
	err := reader{w.ix.Segment}.EachPiece(func(index uint64, p *codec.Piece) error {
		n, err := steps(index, p)
		if err != nil || n == 0 {
			return err
		}
		return batch.Start(index, lanes.Lane{ID: n})
	})
	if err != nil {
		return 0, err
	}
	err = batch.Finish()
	return rows, err
}
