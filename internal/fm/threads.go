package fm

import (
	"cmp"
	"context"
	"sync"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/parallel"
	"github.com/ixstore/ixstore/rankselect"
)

// Many queries can use several threads in two ways. If their pages fit the cache, each
// thread takes a part of the queries. If not, each would then read all pages for itself.
// So the threads share one set of bands instead, and each takes the next band in turn.

// leastThreadQueries is the fewest queries that are worth a thread of their own.
const leastThreadQueries = 1024

// FindAllInThreads is [Index.FindAll] on up to so many threads.
func (ix *Index) FindAllInThreads(ctx context.Context, threads int, patterns [][]byte, found []Rows) error {
	return ix.inThreads(ctx, threads, len(patterns), ix.strategyFor(codec.PartBWT), func(ctx context.Context, s *Session, from, to int) error {
		return s.FindAll(ctx, patterns[from:to], found[from:to])
	})
}

// LocateInThreads is [Index.Locate] on up to so many threads.
func (ix *Index) LocateInThreads(ctx context.Context, threads int, rows []uint64) error {
	if ix.prefersTrails(len(rows)) {
		return ix.locateByTrails(ctx, threads, rows)
	}
	how := ix.strategyFor(codec.PartBWT, codec.PartSamples)
	return ix.inThreads(ctx, threads, len(rows), how, func(ctx context.Context, s *Session, from, to int) error {
		return s.Locate(ctx, rows[from:to])
	})
}

// A part is the work on items [from, to).
type part func(ctx context.Context, s *Session, from, to int) error

func (ix *Index) inThreads(ctx context.Context, threads, queries int, how strategy, work part) error {
	threads = max(min(threads, queries/leastThreadQueries), 1)
	if threads > 1 && how != banded {
		return ix.inParts(ctx, threads, queries, work)
	}
	s := ix.Begin()
	defer s.End()
	s.helpers = threads - 1
	return work(ctx, s, 0, queries)
}

// inParts cuts some items into a part for each thread.
func (ix *Index) inParts(ctx context.Context, threads, items int, work part) error {
	return parallel.Each(ctx, threads, threads, func(ctx context.Context, i int) error {
		s := ix.Begin()
		defer s.End()
		return work(ctx, s, i*items/threads, (i+1)*items/threads)
	})
}

// beginHelpers starts a session for each of the threads that help s with its bands.
// The caller must call end.
func (s *Session) beginHelpers() (helpers []*Session, end func()) {
	for range s.helpers {
		helper := s.ix.Begin()
		helper.reading = s.reading
		helpers = append(helpers, helper)
	}
	return helpers, func() {
		for _, helper := range helpers {
			helper.End()
		}
	}
}

// finish takes all searches to their ends.
func (f *finder) finish() error {
	if f.driver.bands == nil || f.session.helpers == 0 {
		return f.driver.finish()
	}
	helpers, end := f.session.beginHelpers()
	defer end()
	rounds := []func([]rankselect.Search) ([]rankselect.Search, error){f.round}
	for _, s := range helpers {
		// A search is in one round at a time, so they can share what is kept by pattern.
		helper := &finder{session: s, patterns: f.patterns, found: f.found, rest: f.rest, banded: true}
		rounds = append(rounds, helper.round)
	}
	return f.driver.finishTogether(rounds)
}

// finish takes all walks to their ends, and gives them their positions.
func (l *locator) finish(ctx context.Context) error {
	d := &l.walker.driver
	if d.bands == nil || l.session.helpers == 0 {
		if err := d.finish(); err != nil {
			return err
		}
		return l.readSamples()
	}
	helpers, end := l.session.beginHelpers()
	defer end()
	locators := []*locator{l}
	rounds := []func([]Lane[locating]) ([]Lane[locating], error){d.round}
	for _, s := range helpers {
		helper := s.newLocator(ctx, l.positions, 0)
		locators = append(locators, helper)
		rounds = append(rounds, helper.walker.round)
	}
	if err := d.finishTogether(rounds); err != nil {
		return err
	}
	for _, each := range locators {
		if err := each.readSamples(); err != nil {
			return err
		}
	}
	return nil
}

// finishTogether is finish for a banded driver, with a goroutine for each of the rounds.
func (d *driver[Q]) finishTogether(rounds []func([]Q) ([]Q, error)) error {
	d.putInBands(d.batch)
	d.batch = d.batch[:0]
	t := &turns[Q]{driver: d, busy: len(rounds), most: d.roundLen() / len(rounds)}
	t.changed.L = &t.mu
	_ = parallel.Together(d.ctx, len(rounds), func(_ context.Context, i int) error {
		for batch := t.exchange(nil, nil); len(batch) > 0; {
			batch = t.exchange(rounds[i](batch))
		}
		return nil
	})
	return t.err
}

// turns hands out the queries in a driver's bands to several goroutines.
type turns[Q any] struct {
	driver *driver[Q]
	most   int // queries in a round

	mu      sync.Mutex
	changed sync.Cond
	busy    int // goroutines that may still bring queries back
	err     error
}

// exchange takes the outcome of a round, and returns the queries of the next in the same
// memory. It returns none once all have ended, or a round has failed.
func (t *turns[Q]) exchange(batch []Q, err error) []Q {
	d := t.driver
	t.mu.Lock()
	defer t.mu.Unlock()
	t.err = cmp.Or(t.err, err, d.ctx.Err())
	d.putInBands(batch)
	t.busy--
	t.changed.Broadcast()
	for t.err == nil && d.bands.Len() == 0 && t.busy > 0 {
		t.changed.Wait()
	}
	if t.err != nil || d.bands.Len() == 0 {
		return nil
	}
	t.busy++
	batch, _ = d.bands.Take(batch[:0], t.most)
	return batch
}
