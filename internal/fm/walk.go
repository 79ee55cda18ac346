package fm

import (
	"context"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/bands"
	"github.com/ixstore/ixstore/internal/bidi"
)

// A walk goes back through the text, a letter at each step, by following the LF
// mapping from some row. Locating, extracting without stored text, deleting
// and verifying all walk. They differ only in what they do at each row, and in when
// they stop, which is what a [Walk] says.

// A Lane is one walk under way.
type Lane[S any] struct {
	Row   uint64
	State S // the caller's
}

// A Walk describes some walks. Its functions take a batch of lanes, and return those
// that go on, in the same memory. Lanes come in no fixed order.
type Walk[S any] struct {
	Side bidi.Side
	// Reads lists the parts that Before and After read, besides the BWT.
	Reads []codec.Part
	// MaxLanes is how many walks there is memory for. They are all used only if the
	// pages do not fit the cache.
	MaxLanes int
	// Before, if set, sees the lanes at the rows that they are about to leave.
	Before func(lanes []Lane[S]) ([]Lane[S], error)
	// After sees the lanes at their new rows, and the symbols that they have passed.
	// A lane that has passed a separator, symbol 0, must not go on.
	After func(lanes []Lane[S], symbols []uint16) ([]Lane[S], error)
}

// EachLane returns an After that calls stepped for one lane at a time, which reports
// whether that lane goes on. A lane ends anyway at a separator.
func EachLane[S any](stepped func(lane *Lane[S], symbol uint16) bool) func([]Lane[S], []uint16) ([]Lane[S], error) {
	return func(lanes []Lane[S], symbols []uint16) ([]Lane[S], error) {
		kept := 0
		for i := range lanes {
			if stepped(&lanes[i], symbols[i]) && symbols[i] != 0 {
				lanes[kept] = lanes[i]
				kept++
			}
		}
		return lanes[:kept], nil
	}
}

// LaneBytes is about the memory that a lane takes, besides its State.
const LaneBytes = 16

// A Walker takes many walks together. It is not safe for concurrent use.
type Walker[S any] struct {
	session *Session
	walk    Walk[S]
	driver  driver[Lane[S]]
	rows    []uint64
	symbols []uint16
}

// NewWalker returns a Walker with no walk under way.
func NewWalker[S any](ctx context.Context, s *Session, walk Walk[S]) *Walker[S] {
	return newWalker(ctx, s, walk, nil)
}

func newWalker[S any](ctx context.Context, s *Session, walk Walk[S], spare *bands.Queues[Lane[S]]) *Walker[S] {
	w := &Walker[S]{session: s, walk: walk}
	w.driver = driver[Lane[S]]{ctx: ctx, round: w.round, row: func(l *Lane[S]) uint64 { return l.Row }, spareBands: spare}
	how := s.ix.strategyFor(append([]codec.Part{BWTPart(walk.Side)}, walk.Reads...)...)
	w.driver.plan(s.ix, how, max(walk.MaxLanes, NarrowWidth))
	return w
}

// Start adds a walk from a row. It may first take steps of the others, to make room.
func (w *Walker[S]) Start(row uint64, state S) error {
	w.driver.batch = append(w.driver.batch, Lane[S]{row, state})
	if len(w.driver.batch) < NarrowWidth {
		return nil
	}
	return w.driver.makeRoom()
}

// Finish takes all walks to their ends. The Walker can then start more.
func (w *Walker[S]) Finish() error { return w.driver.finish() }

func (w *Walker[S]) round(lanes []Lane[S]) (_ []Lane[S], err error) {
	if w.walk.Before != nil {
		lanes, err = w.walk.Before(lanes)
		if err != nil {
			return nil, err
		}
	}
	w.rows = resize(w.rows, len(lanes))
	w.symbols = resize(w.symbols, len(lanes))
	rows := w.rows
	for i := range lanes {
		rows[i] = lanes[i].Row
	}
	if err := w.session.Follow(w.walk.Side, rows, w.symbols); err != nil {
		return nil, err
	}
	for i := range lanes {
		lanes[i].Row = rows[i]
	}
	return w.walk.After(lanes, w.symbols)
}
