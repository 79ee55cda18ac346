package fm

import (
	"cmp"
	"context"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/bands"
)

// The driver takes queries through a BWT in rounds. A round gives each query of a
// batch at least one step, and drops those that have ended. What a good batch is
// depends on where the pages are:
//
//	The pages              Strategy  Queries in flight     A round takes
//	fit the cache          narrow    NarrowWidth           all of them
//	do not fit the cache   banded    all that are given    those in one band of rows
//	come over a network    wide      all that are given    all of them
//
// Narrow batches stay in the processor's first-level cache, and are still enough to
// overlap the waits for memory. Wide ones share each read of a page, and have many
// reads under way at once.
//
// Banded batches share reads better still: see package bands. Very many searches in a huge
// BWT are banded even if it fits: see search_sweep.go.
//
// Within a round, whatever the strategy, the kernels run as far as they can:
//
//	Query             In DNA                                   Otherwise
//	a lone search     searchAlone, with a forecast of rows     searchAlone
//	many searches     up to 32 steps in one call               one step a round
//	a walk to locate  all its steps in one call                the same
//	any other walk    one step a round                         one step a round
//
// While the samples are cold, many rows are located another way: see trails.go.

// NarrowWidth is how many queries step together through resident pages.
const NarrowWidth = 128

type strategy uint8

const (
	narrow strategy = iota
	wide
	banded
)

// strategyFor applies the table above to work that reads the given parts.
func (ix *Index) strategyFor(parts ...codec.Part) strategy {
	switch {
	case ix.segment.Remote():
		return wide
	case ix.segment.Fits(parts...):
		return narrow
	}
	return banded
}

// BandShift returns the binary logarithm of the rows in a band. Over a network all rows
// are one band, for each turn waits for a reply.
func (ix *Index) BandShift() uint {
	if ix.segment.Remote() {
		return 63
	}
	return bands.Shift(ix.layout.Rows, ix.layout.PageRows())
}

// A driver takes queries of type Q through a BWT.
type driver[Q any] struct {
	ctx context.Context
	// round steps some queries, and returns those that go on, in the same memory.
	round func([]Q) ([]Q, error)
	// row returns the row whose page a query needs next.
	row func(*Q) uint64
	// width is how many queries may be in flight.
	width int
	// spareBands, if set, is memory for the bands.
	spareBands *bands.Queues[Q]

	// batch has the queries in flight that wait in no band. Callers append to it.
	batch     []Q
	bands     *bands.Queues[Q] // nil unless the strategy is banded
	bandShift uint
	rounds    int
}

// plan sets the driver up for at most so many queries in flight.
func (d *driver[Q]) plan(ix *Index, how strategy, most int) {
	d.width = max(most, 1)
	if how == narrow {
		d.width = NarrowWidth
	}
	if how == banded && most > NarrowWidth {
		d.bandShift = ix.BandShift()
		d.bands = cmp.Or(d.spareBands, new(bands.Queues[Q]))
		d.bands.Reset(int(ix.layout.Rows>>d.bandShift) + 1)
	}
}

// makeRoom runs rounds until fewer queries are in flight than may be.
func (d *driver[Q]) makeRoom() error { return d.runWhile(d.width) }

// finish takes all queries to their ends.
func (d *driver[Q]) finish() error { return d.runWhile(1) }

func (d *driver[Q]) runWhile(inFlight int) error {
	if d.bands != nil {
		return d.runBandsWhile(inFlight)
	}
	for len(d.batch) >= inFlight {
		if err := d.runRound(); err != nil {
			return err
		}
	}
	return nil
}

func (d *driver[Q]) runRound() (err error) {
	// A narrow round of a few queries takes less time than a look at the context.
	if d.rounds%16 == 0 || len(d.batch) > 2*NarrowWidth {
		if err := d.ctx.Err(); err != nil {
			return err
		}
	}
	d.rounds++
	d.batch, err = d.round(d.batch)
	return err
}

func (d *driver[Q]) runBandsWhile(inFlight int) error {
	for {
		d.putInBands(d.batch)
		d.batch = d.batch[:0]
		if d.bands.Len() < inFlight {
			return nil
		}
		d.batch, _ = d.bands.Take(d.batch, d.roundLen())
		if err := d.runRound(); err != nil {
			return err
		}
	}
}

func (d *driver[Q]) putInBands(queries []Q) {
	for i := range queries {
		d.bands.Put(d.row(&queries[i])>>(d.bandShift&63), &queries[i])
	}
}

// roundLen returns the most queries in a banded round, which needs several times their
// own memory. Where they crowd into one band, it takes only a part of them.
func (d *driver[Q]) roundLen() int { return max(8*d.width/d.bands.Bands(), 8*bands.BundleLen) }
