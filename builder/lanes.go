package builder

import (
	"cmp"
	"context"

	"github.com/ixstore/ixstore/internal/segment"
)

// A lane is one walk back through a text.
type lane struct {
	id    uint64 // for the caller
	print fingerprint
	power uint64
}

// lanes takes many walks through one BWT together, so that their waits overlap.
type lanes struct {
	ctx     context.Context
	stepper *segment.Stepper
	// stepped is told the symbol that a lane has passed and the row that it has
	// reached, and reports whether it goes on. It ends anyway at a separator.
	stepped func(l *lane, symbol uint16, row uint64) bool

	limit   int
	lanes   []lane
	rows    []uint64
	symbols []uint16
}

func newLanes(ctx context.Context, stepper *segment.Stepper, stepped func(*lane, uint16, uint64) bool) *lanes {
	return &lanes{ctx: ctx, stepper: stepper, stepped: stepped, limit: stepper.Lanes()}
}

// start adds a walk, and steps on until there is room for another.
func (ls *lanes) start(row uint64, l lane) error {
	ls.lanes, ls.rows, ls.symbols = append(ls.lanes, l), append(ls.rows, row), append(ls.symbols[:len(ls.rows)], 0)
	return ls.stepWhile(ls.limit)
}

// finish takes all walks to their ends.
func (ls *lanes) finish() error { return ls.stepWhile(1) }

func (ls *lanes) stepWhile(least int) error {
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
