package segment

import (
	"cmp"
	"context"
	"iter"
	"math/bits"
	"slices"
	"sort"
	"sync/atomic"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/internal/budget"
	"github.com/ixstore/ixstore/internal/fm"
	"github.com/ixstore/ixstore/internal/parallel"
)

// A delete and a filter need the rows of some pieces. A walk from a piece's separator back to its
// start passes them all. But each step of one walk waits for the step before, and so for a miss of
// the processor's cache, or for a page from the disk. So a long piece is cut at sampled positions,
// whose rows one pass over the samples gives. The short walks between the cuts then share those waits.
//
// Only the forward BWT has samples, so walks in the reverse one are not cut.

// A PieceRows asks for the rows of some pieces.
type PieceRows struct {
	Side bidi.Side
	// Pieces yields their indexes in ascending order. It is used twice.
	Pieces iter.Seq[uint64]
	// OnlyLive leaves out the rows of the separators, and of the letters that the next piece repeats.
	OnlyLive bool
	Threads  int
}

// A stretchWalk is the state of the walk through a piece, or from one cut to the next.
type stretchWalk struct {
	left    uint64 // steps still to take
	skipped uint32 // how many of those come first and give rows that are not wanted
	// toStart says that the last step passes the separator before the piece. Otherwise it arrives at a cut.
	toStart bool
}

// stretchBytes is the memory of a walk's state and its cut.
const stretchBytes = 16 + 16

// A cut is a sampled position and its row.
type cut struct{ position, row uint64 }

// A rowFinder is the state of one call of RowsOf.
type rowFinder struct {
	ix *Index
	PieceRows
	lanes int // how many walks there is memory for
	found *RowSet

	// The walks must arrive exactly at the cuts. To check that, the sum of the rows where they end is
	// compared with the sum of the cuts' rows.
	arrivals atomic.Uint64
	strayed  atomic.Bool // a walk has met a separator too early or too late
}

// RowsOf returns the rows of some pieces.
func (ix *Index) RowsOf(ctx context.Context, wanted PieceRows) (*RowSet, error) {
	f := &rowFinder{ix: ix, PieceRows: wanted, lanes: 4096 * wanted.Threads}
	count, long, err := f.survey(ctx)
	if err != nil {
		return nil, err
	}
	if ix.Remote() || !ix.Fits(fm.BWTPart(f.Side)) {
		// Each round of steps reads most pages again, so there should be as many walks as can be. A
		// second thread would only read those pages once more.
		borrowed, giveBack := ix.BorrowForWalks()
		defer giveBack()
		f.lanes = int(min((borrowed+budget.Walks(ix.set.cache.Capacity()))/(fm.LaneBytes+stretchBytes), 1<<22))
		f.Threads = 1
	}
	f.Threads = int(min(uint64(f.Threads), count/leastRowsPerThread+1))
	cuts, err := f.findCuts(ctx, long, wanted.Threads)
	if err != nil {
		return nil, err
	}
	f.found = newRowSet(ix.Rows, count)
	if err := f.walkAll(ctx, cuts); err != nil {
		return nil, err
	}
	cutRows := uint64(0)
	for _, c := range cuts {
		cutRows += c.row
	}
	if f.strayed.Load() || f.arrivals.Load() != cutRows || f.found.finish() != count {
		return nil, ix.Damaged("the walks through its index do not have the lengths of its pieces")
	}
	return f.found, nil
}

// leastRowsPerThread is about a millisecond of walking.
const leastRowsPerThread = 1 << 16

// survey counts the wanted rows, and returns the positions of the pieces that are worth cutting.
func (f *rowFinder) survey(ctx context.Context) (count uint64, long []Range, err error) {
	// A page of samples takes about as long to read as 32 lone steps in memory, or as one from the disk.
	least := max(f.ix.Pages(codec.PartSamples), 4*uint64(f.ix.SampleRate))
	if f.ix.Fits(codec.PartBWT) {
		least = max(least, 32*f.ix.Pages(codec.PartSamples))
	}
	err = f.eachPiece(ctx, func(p Piece) error {
		count += p.Len + 1
		if f.OnlyLive {
			count -= p.Overlap + 1
		}
		if f.Side == bidi.Left && p.Len >= least {
			long = append(long, Range{p.Start + 1, p.End()})
		}
		return nil
	})
	return count, long, err
}

func (f *rowFinder) eachPiece(ctx context.Context, use func(Piece) error) error {
	table := tableReader{segment: f.ix.Segment}
	for index := range f.Pieces {
		p, err := table.piece(index)
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		if err := use(p); err != nil {
			return err
		}
	}
	return nil
}

// findCuts returns evenly spaced samples within some ranges, in order of position. They are at most about f.lanes.
func (f *rowFinder) findCuts(ctx context.Context, within []Range, threads int) ([]cut, error) {
	if len(within) == 0 {
		return nil, nil
	}
	letters := uint64(0)
	for _, r := range within {
		letters += r.To - r.From
	}
	// Samples are at most rate positions apart, so there is one among the first rate positions of each
	// stride.
	rate := uint64(f.ix.SampleRate)
	stride := uint64(1) << bits.Len64(max(letters/uint64(max(f.lanes, 1)), rate))
	isCut := func(position uint64) bool {
		i := sort.Search(len(within), func(i int) bool { return within[i].To > position })
		return i < len(within) && within[i].From <= position
	}

	pages := f.ix.Pages(codec.PartSamples)
	shares := make([][]cut, threads)
	err := parallel.Share(ctx, threads, int(pages), func(_ context.Context, thread int, numbers iter.Seq[int]) error {
		for number := range numbers {
			page, err := f.ix.SamplesPage(uint64(number))
			if err != nil {
				return err
			}
			for row, position := range page.All() {
				if position&(stride-1) < rate && isCut(position) {
					shares[thread] = append(shares[thread], cut{position, uint64(number<<f.ix.PageBits + row)})
				}
			}
		}
		return nil
	})
	cuts := slices.Concat(shares...)
	slices.SortFunc(cuts, func(a, b cut) int { return cmp.Compare(a.position, b.position) })
	return cuts, err
}

// walkAll deals the walks to the threads, a few at a time.
func (f *rowFinder) walkAll(ctx context.Context, cuts []cut) error {
	queue := make(chan []fm.Lane[stretchWalk], f.Threads)
	return parallel.Together(ctx, f.Threads+1, func(ctx context.Context, task int) error {
		if task > 0 {
			return f.walk(ctx, queue)
		}
		defer close(queue)
		var waiting []fm.Lane[stretchWalk]
		send := func() {
			select {
			case queue <- waiting:
			case <-ctx.Done():
			}
			waiting = nil
		}
		defer send()
		return f.eachPiece(ctx, func(p Piece) error {
			inside := sort.Search(len(cuts), func(i int) bool { return cuts[i].position >= p.End() })
			for lane := range f.lanesOf(p, cuts[:inside]) {
				if waiting = append(waiting, lane); len(waiting) == fm.NarrowWidth {
					send()
				}
			}
			cuts = cuts[inside:]
			if !f.OnlyLive {
				f.found.add([]uint64{p.Index})
			}
			return nil
		})
	})
}

// lanesOf yields the walks through a piece that has the given cuts.
func (f *rowFinder) lanesOf(p Piece, cuts []cut) iter.Seq[fm.Lane[stretchWalk]] {
	return func(yield func(fm.Lane[stretchWalk]) bool) {
		wantedEnd := p.End()
		if f.OnlyLive {
			wantedEnd -= p.Overlap
		}
		stop := p.Start
		for i := 0; i <= len(cuts); i++ {
			from := cut{p.End(), p.Index} // The row of a piece's separator is its index.
			if i < len(cuts) {
				from = cuts[i]
			}
			state := stretchWalk{left: from.position - stop, skipped: uint32(from.position - min(from.position, wantedEnd))}
			if i == 0 {
				state.left++
				state.toStart = true
			}
			if !yield(fm.Lane[stretchWalk]{Row: from.row, State: state}) {
				return
			}
			stop = from.position
		}
	}
}

// walk takes the lanes of a queue to their ends.
func (f *rowFinder) walk(ctx context.Context, queue <-chan []fm.Lane[stretchWalk]) error {
	var rows []uint64
	step := func(lanes []fm.Lane[stretchWalk], symbols []uint16) ([]fm.Lane[stretchWalk], error) {
		rows = rows[:0]
		kept := 0
		for i := range lanes {
			lane := &lanes[i]
			state := &lane.State
			state.left--
			switch {
			case symbols[i] == 0 || state.left == 0 && state.toStart:
				if symbols[i] != 0 || state.left > 0 || !state.toStart {
					f.strayed.Store(true)
				}
				continue
			case state.skipped > 0:
				state.skipped--
			default:
				rows = append(rows, lane.Row)
			}
			if state.left == 0 {
				f.arrivals.Add(lane.Row)
				continue
			}
			lanes[kept] = *lane
			kept++
		}
		f.found.add(rows)
		return lanes[:kept], nil
	}
	session := f.ix.Begin()
	defer session.End()
	walker := fm.NewWalker(ctx, session, fm.Walk[stretchWalk]{Side: f.Side, MaxLanes: f.lanes, After: step})
	for lanes := range queue {
		for _, lane := range lanes {
			if err := walker.Start(lane.Row, lane.State); err != nil {
				return err
			}
		}
	}
	return walker.Finish()
}
