package fm

import (
	"context"
	"math/bits"

	"github.com/ixstore/ixstore/codec"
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
// Banded batches share reads better still. The rows are cut into bands, each query
// waits in the band of its row, and the rounds go through the bands in order. A step
// leads to a later band half of the time, so one pass over the pages gives each query
// two steps.
//
// Within a round, whatever the strategy, the kernels run as far as they can:
//
//	Query             In DNA                                   Otherwise
//	a lone search     searchAlone, with a forecast of rows     searchAlone
//	many searches     up to 32 steps in one call               one step a round
//	a walk to locate  all its steps in one call                one step a round
//	any other walk    one step a round                         one step a round

// NarrowWidth is how many queries step together through resident pages.
const NarrowWidth = 128

type strategy uint8

const (
	narrow strategy = iota
	wide
	banded
)

const (
	// bandPages is the least that a band holds, so that neighbouring pages are read
	// together.
	bandPages = 32
	maxBands  = 64
	// bundleLen is how many queries a band's queue grows by.
	bundleLen = 128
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

// A driver takes queries of type Q through a BWT.
type driver[Q any] struct {
	ctx context.Context
	// round steps some queries, and returns those that go on, in the same memory.
	round func([]Q) ([]Q, error)
	// row returns the row whose page a query needs next.
	row func(*Q) uint64
	// width is how many queries may be in flight.
	width int

	// batch has the queries in flight that wait in no band. Callers append to it.
	batch  []Q
	bands  *bands[Q] // nil unless the strategy is banded
	rounds int
}

// plan sets the driver up for at most so many queries in flight.
func (d *driver[Q]) plan(ix *Index, how strategy, most int) {
	d.width = max(most, 1)
	if how == narrow {
		d.width = NarrowWidth
	}
	if how == banded && most > NarrowWidth {
		d.bands = newBands[Q](ix.layout.Rows, ix.layout.PageRows())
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
	b := d.bands
	// A round needs several times a query's own memory. Where the queries crowd into
	// one band, it takes only a part of them.
	most := max(4*d.width/len(b.queues), 4*bundleLen)
	for {
		for i := range d.batch {
			b.put(d.row(&d.batch[i]), &d.batch[i])
		}
		d.batch = d.batch[:0]
		if b.waiting < inFlight {
			return nil
		}
		d.batch = b.take(d.batch, most)
		if err := d.runRound(); err != nil {
			return err
		}
	}
}

// bands are queues of queries, by row.
type bands[Q any] struct {
	shift   uint    // a band is 1<<shift rows
	queues  [][][]Q // by band, in bundles
	spare   [][]Q
	waiting int
	current int // the band whose turn it is
}

func newBands[Q any](rows, pageRows uint64) *bands[Q] {
	shift := uint(bits.Len64(max(rows/maxBands, bandPages*pageRows-1)))
	return &bands[Q]{shift: shift, queues: make([][][]Q, rows>>shift+1)}
}

func (b *bands[Q]) put(row uint64, query *Q) {
	// A row past the end is damage, which the round reports.
	queue := &b.queues[min(row>>(b.shift&63), uint64(len(b.queues)-1))]
	last := len(*queue) - 1
	if last < 0 || len((*queue)[last]) == bundleLen {
		*queue = append(*queue, b.emptyBundle())
		last++
	}
	(*queue)[last] = append((*queue)[last], *query)
	b.waiting++
}

func (b *bands[Q]) emptyBundle() []Q {
	if len(b.spare) == 0 {
		return make([]Q, 0, bundleLen)
	}
	bundle := b.spare[len(b.spare)-1]
	b.spare = b.spare[:len(b.spare)-1]
	return bundle[:0]
}

// take appends about most queries, or fewer, from the next band that has any. A
// band keeps its turn until it is empty.
func (b *bands[Q]) take(dst []Q, most int) []Q {
	for len(b.queues[b.current]) == 0 {
		b.current = (b.current + 1) % len(b.queues)
	}
	queue := b.queues[b.current]
	for len(queue) > 0 && len(dst) < most {
		bundle := queue[len(queue)-1]
		queue = queue[:len(queue)-1]
		dst = append(dst, bundle...)
		b.waiting -= len(bundle)
		b.spare = append(b.spare, bundle)
	}
	b.queues[b.current] = queue
	if len(queue) == 0 {
		b.current = (b.current + 1) % len(b.queues)
	}
	return dst
}
