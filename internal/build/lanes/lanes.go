// Package lanes takes many walks back through the text of one BWT together.
package lanes

import (
	"cmp"
	"context"

	"github.com/ixstore/ixstore/internal/build/fingerprint"
	"github.com/ixstore/ixstore/internal/segment"
)

// A Lane is one walk back through a text.
type Lane struct {
	ID     uint64 // for the caller
	Text   fingerprint.Text
	Weight uint64
}

// A Batch takes many walks through one BWT together, so that their waits overlap.
type Batch struct {
	ctx     context.Context
	stepper *segment.Stepper
	// stepped is told the symbol that a lane has passed and the row that it has
	// reached, and reports whether it goes on. It ends anyway at a separator.
	stepped func(l *Lane, symbol uint16, row uint64) bool

	limit   int
	lanes   []Lane
	rows    []uint64
	symbols []uint16
}

// New returns an empty batch.
func New(ctx context.Context, stepper *segment.Stepper, stepped func(*Lane, uint16, uint64) bool) *Batch {
	return &Batch{ctx: ctx, stepper: stepper, stepped: stepped, limit: stepper.Lanes()}
}

// Start adds a walk, and steps on until there is room for another.
func (ls *Batch) Start(row uint64, l Lane) error {
	ls.lanes, ls.rows, ls.symbols = append(ls.lanes, l), append(ls.rows, row), append(ls.symbols[:len(ls.rows)], 0)
	return ls.stepWhile(ls.limit)
}

// Finish takes all walks to their ends.
func (ls *Batch) Finish() error { return ls.stepWhile(1) }

func (ls *Batch) stepWhile(least int) error {
	for len(ls.rows) >= least {
		if err := cmp.Or(ls.ctx.Err(), ls.stepper.Follow(ls.rows, ls.symbols)); err != nil {
			return err
		}
		n := 0
		for i, row := range ls.rows {
			if ls.stepped(&ls.lanes[i], ls.symbols[i], row) && ls.symbols[i] != 0 {
				ls.lanes[n], ls.rows[n] = ls.lanes[i], row
				n++
			}
		}
		ls.lanes, ls.rows = ls.lanes[:n], ls.rows[:n]
	}
	return nil
}
