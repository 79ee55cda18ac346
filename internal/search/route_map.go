package search

import (
	"context"
	"math/bits"
	"slices"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/ixstore/ixstore/internal/cost"
	"github.com/ixstore/ixstore/internal/match"
	"github.com/ixstore/ixstore/internal/segment"
)

// The route for a pattern whose rows are worth locating, but too many to hold and sort.
// A segment at a time, its seeds are found again and located as they come. Each marks
// the cells of a map in which its hit may start, and is then forgotten. The text under
// the marks is scanned. The cells are as large as it takes for the map to fit in memory.

// minCellBits makes a cell at least 16 positions.
const minCellBits = 4

// markedArea returns the area in which the seeds of pattern i allow a hit.
func (j *job) markedArea(ctx context.Context, i int) area {
	return func(use func(match.Span) error) error {
		for _, seg := range j.call.Set.Segments {
			m := &marker{
				job:      j,
				segment:  seg,
				profile:  j.batch.Profile(i),
				cellBits: max(bits.Len64(seg.Rows/j.call.Share.MapCells()), minCellBits),
				cells:    roaring.New(),
			}
			if err := m.markSeeds(ctx, i); err != nil {
				return err
			}
			for from, to := range m.cells.Ranges() {
				marked := match.Span{Segment: seg, From: uint64(from) << m.cellBits, To: to << m.cellBits}
				if err := use(marked); err != nil {
					return err
				}
			}
		}
		return nil
	}
}

// A marker makes the map of one pattern in one segment.
type marker struct {
	job      *job
	segment  *segment.Segment
	profile  match.Profile
	cellBits int // a cell is 1<<cellBits positions
	cells    *roaring.Bitmap

	// The rows that wait to be located, and the offset of each one's seed.
	rows    []uint64
	offsets []int32
}

func (m *marker) markSeeds(ctx context.Context, pattern int) error {
	ix, err := m.segment.Index()
	if err != nil {
		return err
	}
	// Only this pattern is searched, and to the end.
	allowances := slices.Repeat([]float64{cost.Spent}, m.job.prepared)
	allowances[pattern] = cost.Unlimited
	seeding := m.job.newSeeding(allowances)
	seeding.Add = func(seed match.Seed) error { return m.add(ctx, seed) }
	if err := m.job.batch.FindSeeds(ctx, ix, seeding); err != nil {
		return err
	}
	return m.markWaiting(ctx)
}

func (m *marker) add(ctx context.Context, seed match.Seed) error {
	most := m.job.call.Share.MarkedRows()
	for row := seed.Lo; row < seed.Lo+seed.Width; row++ {
		m.rows = append(m.rows, row)
		m.offsets = append(m.offsets, seed.Offset)
		if len(m.rows) < most {
			continue
		}
		if err := m.markWaiting(ctx); err != nil {
			return err
		}
	}
	return nil
}

// markWaiting locates the rows that wait, and marks their cells.
func (m *marker) markWaiting(ctx context.Context) error {
	if err := m.job.locateRows(ctx, m.segment, m.rows); err != nil {
		return err
	}
	candidates := m.rows
	for i, position := range m.rows {
		candidates[i] = newCandidate(position, m.offsets[i], 0)
	}
	// The bitmap is much quicker to fill in order.
	slices.Sort(candidates)
	for _, c := range candidates {
		from, to := possibleStarts(c, &m.profile)
		for from < to {
			cell := from >> m.cellBits
			m.cells.Add(uint32(cell))
			from = (cell + 1) << m.cellBits
		}
	}
	m.rows = m.rows[:0]
	m.offsets = m.offsets[:0]
	return nil
}
