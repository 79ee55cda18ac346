package fm

import (
	"context"
	"sync/atomic"
	"unsafe"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/rankselect"
)

// Locating. The index keeps the text position of only some rows, the samples, and a
// bit that marks each such row. Every stretch of SampleRate positions has one. So a
// walk from any row soon meets a marked one, and the position that is wanted is
// that sample plus the number of steps.

// locating is the state of a walk to a sample.
type locating struct {
	target int32 // where its position goes, or -1 once it has arrived
	steps  int32
}

// An arrival is a walk that has met a marked row.
type arrival struct {
	row  uint64
	walk locating
	// page and rank say where its sample is. They are set only for a moment.
	page *codec.Samples
	rank int
}

// LocateBytes is about the memory that Locate takes for each row, if the pages do
// not fit the cache.
const LocateBytes = LaneBytes + 8

// Positions implements [bidi.Index].
func (ix *Index) Positions(rows []uint64) error { return ix.Locate(context.Background(), rows) }

// Positions implements [bidi.Index].
func (s *Session) Positions(rows []uint64) error { return s.Locate(context.Background(), rows) }

// Locate replaces each of fewer than 2^31 rows by its position. That takes
// SampleRate/2 steps on average.
func (ix *Index) Locate(ctx context.Context, rows []uint64) error {
	s := ix.Begin()
	defer s.End()
	return s.Locate(ctx, rows)
}

// A locator is the state of one call of Locate.
type locator struct {
	session   *Session
	positions []uint64
	walker    *Walker[locating]
}

// Locate is [Index.Locate] within a session.
func (s *Session) Locate(ctx context.Context, rows []uint64) error {
	l := s.newLocator(ctx, rows, len(rows))
	const atOnce = 32 * NarrowWidth
	for first := 0; first < len(rows); first += atOnce {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := l.start(first, min(first+atOnce, len(rows))); err != nil {
			return err
		}
	}
	err := l.finish(ctx)
	s.lanes = l.walker.driver.batch
	return err
}

func (s *Session) newLocator(ctx context.Context, positions []uint64, maxLanes int) *locator {
	l := &locator{session: s, positions: positions}
	l.walker = newWalker(ctx, s, Walk[locating]{
		Reads:    []codec.Part{codec.PartSamples},
		MaxLanes: maxLanes,
		Before:   l.stopAtMarks,
		After:    l.countStep,
	}, &s.laneBands)
	l.walker.driver.batch = s.lanes[:0]
	s.arrivals = s.arrivals[:0]
	return l
}

// start starts the walks for positions [from, to). A kernel first takes them
// as far as resident pages let it, which is usually all the way.
func (l *locator) start(from, to int) error {
	s, ix := l.session, l.session.ix
	s.walks, s.targets = resize(s.walks, to-from), resize(s.targets, to-from)
	for i, row := range l.positions[from:to] {
		s.walks[i], s.targets[i] = rankselect.Walk{Row: row}, int32(from+i)
	}
	hold := ix.cache.Hold()
	if ix.isRepetitive() {
		s.walkTogether(hold, s.walks)
		l.setAsideMarked()
	}
	if ix.isDNA() {
		ix.resident(hold, bidi.Left).Walk(s.walks, marksOf(ix.samplesTable.Slots(hold)), int(ix.layout.SampleRate)-1)
	} else {
		s.walkLetters(hold, s.walks)
	}
	hold.Release()
	steps := 0
	for i, w := range s.walks {
		steps += int(w.Steps)
		state := locating{s.targets[i], w.Steps}
		if w.Marked {
			s.arrivals = append(s.arrivals, arrival{row: w.Row, walk: state})
		} else if err := l.walker.Start(w.Row, state); err != nil {
			return err
		}
	}
	ix.cache.Count(steps, 0)
	return l.readSamples()
}

// marksOf sees pages of samples as their marks, which are their first field.
func marksOf(slots []atomic.Pointer[codec.Samples]) []atomic.Pointer[[]uint64] {
	const _ = -unsafe.Offsetof(codec.Samples{}.Marks) // compiles only if that is 0
	return unsafe.Slice((*atomic.Pointer[[]uint64])(unsafe.Pointer(unsafe.SliceData(slots))), len(slots))
}

// stopAtMarks ends the walks that are at a marked row.
func (l *locator) stopAtMarks(lanes []Lane[locating]) ([]Lane[locating], error) {
	s, ix := l.session, l.session.ix
	s.rows = resize(s.rows, len(lanes))
	rows := s.rows
	highest := uint64(0)
	for i := range lanes {
		rows[i] = lanes[i].Row
		highest = max(highest, rows[i])
	}
	if highest >= ix.layout.Rows {
		return nil, ix.noSuchRow()
	}
	for _, i := range l.testResidentMarks() {
		s.arrivals = append(s.arrivals, arrival{row: lanes[i].Row, walk: lanes[i].State})
		lanes[i].State.target = -1
	}
	if len(s.missed) > 0 {
		err := visitMissed(s, ix.samples, s.rows, func(page *codec.Samples, queries []int32) error {
			for _, i := range queries {
				if page.Marked(uint64(ix.inPage(s.rows[i]))) {
					l.arrive(page, s.rows[i], lanes[i].State)
					lanes[i].State.target = -1
				}
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	// Which walks go on is unpredictable, so this loop has no branch on it.
	kept := 0
	for _, lane := range lanes {
		lanes[kept] = lane
		kept += int(uint32(^lane.State.target) >> 31)
	}
	if len(s.arrivals) < NarrowWidth {
		return lanes[:kept], nil
	}
	return lanes[:kept], l.readSamples()
}

// testResidentMarks returns which of s.rows are marked in a resident page. Those whose
// page is not resident go to s.missed.
func (l *locator) testResidentMarks() []int32 {
	s, ix := l.session, l.session.ix
	s.missed = s.missed[:0]
	s.marked = resize(s.marked, len(s.rows))
	count := 0
	hold := ix.cache.Hold()
	defer hold.Release()
	// In local variables, these stay in registers.
	slots, marked := ix.samplesTable.Slots(hold), s.marked
	pageBits := ix.layout.PageBits & 63
	inPage := uint64(1)<<pageBits - 1
	for i, row := range s.rows {
		page := slots[row>>pageBits].Load()
		if page == nil {
			s.missed = append(s.missed, int32(i))
			continue
		}
		marked[count] = int32(i)
		count += int(page.Marks[row&inPage>>6] >> (row & 63) & 1)
	}
	return s.marked[:count]
}

// countStep makes sure that no walk has run out of text or of steps.
func (l *locator) countStep(lanes []Lane[locating], symbols []uint16) ([]Lane[locating], error) {
	ix := l.session.ix
	for i := range lanes {
		lanes[i].State.steps++
		if symbols[i] == 0 || lanes[i].State.steps >= int32(ix.layout.SampleRate) {
			return nil, ix.damaged("a suffix-array sample is missing")
		}
	}
	return lanes, nil
}

// arrive gives a walk its position.
func (l *locator) arrive(page *codec.Samples, row uint64, walk locating) {
	l.positions[walk.target] = page.Position(page.Rank(l.session.ix.inPage(row))) + uint64(walk.steps)
}

// readSamples gives the walks in s.arrivals their positions. They have waited so that
// their misses of the processor's cache overlap: each of the two loops has one miss a
// turn, and little else.
func (l *locator) readSamples() error {
	s, ix := l.session, l.session.ix
	arrivals := s.arrivals
	s.arrivals = s.arrivals[:0]
	s.missed = s.missed[:0]
	hold := ix.cache.Hold()
	slots := ix.samplesTable.Slots(hold)
	for i := range arrivals {
		a := &arrivals[i]
		a.page = slots[ix.pageOf(a.row)].Load()
		a.rank = a.page.Rank(ix.inPage(a.row))
	}
	for i := range arrivals {
		a := &arrivals[i]
		if a.page == nil {
			s.missed = append(s.missed, int32(i))
			continue
		}
		l.positions[a.walk.target] = a.page.Position(a.rank) + uint64(a.walk.steps)
		a.page = nil
	}
	hold.Release()
	if len(s.missed) == 0 {
		return nil
	}
	// Their pages have been evicted since they arrived.
	s.rows = resize(s.rows, len(arrivals))
	for i := range arrivals {
		s.rows[i] = arrivals[i].row
	}
	return visitMissed(s, ix.samples, s.rows, func(page *codec.Samples, queries []int32) error {
		for _, i := range queries {
			l.arrive(page, arrivals[i].row, arrivals[i].walk)
		}
		return nil
	})
}
