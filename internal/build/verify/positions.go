package verify

import (
	"context"
	"slices"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/internal/budget"
	"github.com/ixstore/ixstore/internal/fm"
	"github.com/ixstore/ixstore/internal/part"
	"github.com/ixstore/ixstore/internal/segment"
)

// A positionCheck is a [part.PositionCheck].
type positionCheck struct {
	ctx       context.Context
	ix        *segment.Index
	fault     string
	batchSize int
	threads   int
	// back says that each row first goes one letter back.
	back bool

	rows []uint64
	want []uint64 // the position of each
}

func (w *walks) Positions(ctx context.Context, fault string) part.PositionCheck {
	c := w.newPositionCheck(ctx, fault)
	c.threads = w.threads
	return c
}

func (w *walks) PositionsByPredecessor(ctx context.Context, fault string) part.PositionCheck {
	c := w.newPositionCheck(ctx, fault)
	c.back = true
	return c
}

// expectedBytes is what a row takes beside its lane: itself, its position and its state.
const expectedBytes = 24

// newPositionCheck makes large batches, for locating reads each page once for a batch.
func (w *walks) newPositionCheck(ctx context.Context, fault string) *positionCheck {
	size := max(budget.VerifyLocateRows(w.memory), fm.NarrowWidth)
	if !w.ix.Fits(codec.PartBWT, codec.PartSamples) {
		size = max(size, w.maxLanes(expectedBytes))
	}
	return &positionCheck{ctx: ctx, ix: w.ix, fault: fault, batchSize: size, threads: 1}
}

func (c *positionCheck) Expect(row, position uint64) error {
	c.rows = append(c.rows, row)
	c.want = append(c.want, position)
	if len(c.rows) < c.batchSize {
		return nil
	}
	return c.Flush()
}

func (c *positionCheck) Flush() error {
	if c.back {
		if err := c.stepBack(); err != nil {
			return err
		}
	}
	if err := c.ix.LocateInThreads(c.ctx, c.threads, c.rows); err != nil {
		return err
	}
	if !slices.Equal(c.rows, c.want) {
		return c.ix.Damaged(c.fault)
	}
	c.rows = c.rows[:0]
	c.want = c.want[:0]
	return nil
}

// stepBack replaces each row by its predecessor, and drops those that start a piece.
func (c *positionCheck) stepBack() error {
	symbols := make([]uint16, len(c.rows))
	session := c.ix.Begin()
	defer session.End()
	if err := session.Follow(bidi.Left, c.rows, symbols); err != nil {
		return err
	}
	kept := 0
	for i, symbol := range symbols {
		if symbol != 0 {
			c.rows[kept] = c.rows[i]
			c.want[kept] = c.want[i] - 1
			kept++
		}
	}
	c.rows = c.rows[:kept]
	c.want = c.want[:kept]
	return nil
}
