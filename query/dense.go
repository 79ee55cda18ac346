package query

import (
	"context"
	"math/bits"
	"slices"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/ixstore/ixstore/internal/segment"
)

// marked is the area in which the seeds of pattern i allow a hit. It is found a
// segment at a time, on a map coarse enough for its memory.
func (j *job) marked(ctx context.Context, i int) area {
	return func(use func(span) error) error {
		for _, seg := range j.Segments {
			cells := uint64(j.capacity()) * 128
			m := &marker{job: j, seg: seg, profile: j.kind.profile(i), shift: max(bits.Len64(seg.Rows/cells), 4), cells: roaring.New()}
			if err := m.markSeeds(ctx, i); err != nil {
				return err
			}
			for from, to := range m.cells.Ranges() {
				if err := use(span{seg, uint64(from) << m.shift, to << m.shift}); err != nil {
					return err
				}
			}
		}
		return nil
	}
}

// A marker locates seeds as they come, and marks the cells where hits may start.
type marker struct {
	*job
	seg     *segment.Segment
	profile profile
	shift   int // a cell is 1<<shift positions
	cells   *roaring.Bitmap

	rows    []uint64
	offsets []int32
}

func (m *marker) markSeeds(ctx context.Context, pattern int) error {
	ix, err := m.seg.Index()
	if err != nil {
		return err
	}
	c := &collector{job: m.job, budgets: slices.Repeat([]float64{-1}, m.n)}
	c.budgets[pattern] = unlimited
	most := 2 * m.capacity()
	c.add = func(s seed) error {
		for row := s.lo; row < s.lo+s.width; row++ {
			if m.rows, m.offsets = append(m.rows, row), append(m.offsets, s.offset); len(m.rows) == most {
				if err := m.flush(ctx); err != nil {
					return err
				}
			}
		}
		return nil
	}
	if err := m.kind.seeds(ctx, ix, c); err != nil {
		return err
	}
	return m.flush(ctx)
}

func (m *marker) flush(ctx context.Context) error {
	if err := m.locateRows(ctx, m.seg, m.rows); err != nil {
		return err
	}
	for i, position := range m.rows {
		m.rows[i] = newCandidate(&seed{offset: m.offsets[i]}, position)
	}
	slices.Sort(m.rows)
	for _, c := range m.rows {
		for from, to := m.profile.starts(c); from < to; from = from | (1<<m.shift - 1) + 1 {
			m.cells.Add(uint32(from >> m.shift))
		}
	}
	m.rows, m.offsets = m.rows[:0], m.offsets[:0]
	return nil
}
