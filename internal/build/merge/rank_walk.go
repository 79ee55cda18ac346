package merge

import (
	"context"
	"iter"
	"slices"
	"sync/atomic"
	"unsafe"

	"golang.org/x/sync/errgroup"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/internal/build/bitset"
	"github.com/ixstore/ixstore/internal/fm"
	"github.com/ixstore/ixstore/internal/segment"
	"github.com/ixstore/ixstore/rankselect"
)

// A rankFinder finds where the suffixes of one index, the guest, fall among those of
// another, the host. It steps back through the guest's text, and takes the same
// steps of backward search in the host. A suffix's row in the guest plus its rank
// in the host is its row in both.
//
// Each piece gives one walk, from its separator. A long piece would leave a single
// walk that waits for memory at every step, so scouts start more in the middle: from
// any row, a search of the host soon narrows to an empty interval, which is the
// exact rank. A walk ends at a separator or on another walk's trail.
type rankFinder struct {
	guest, host *segment.Index
	side        bidi.Side
	// separatorRank is the rank of the guest's separators in the host.
	separatorRank uint64
	// symbols maps the guest's symbols to the host's. For one that the host
	// lacks it has 0, and ranks has where that symbol would stand.
	symbols []uint16
	ranks   []uint64

	trail     bitset.Set // the guest's rows among all
	nextPiece atomic.Uint64
	nextScout atomic.Uint64 // a row of the guest
}

// scoutSteps is how long a scout may take to narrow. One inside a repeat that both
// indexes share is given up, and its text is left to the walk behind it.
const scoutSteps = 256

// scoutsPerPage keeps the lanes full even where most scouts are given up, as among files
// that are near copies of each other.
const scoutsPerPage = 16

// rankWalk returns which rows of the merged index come from the second.
func rankWalk(ctx context.Context, first, second *segment.Index, merged codec.Header, side bidi.Side, threads int) (bitset.Set, error) {
	w := &rankFinder{guest: second, host: first, side: side, separatorRank: first.Pieces, trail: bitset.New(first.Rows + second.Rows)}
	if first.Rows < second.Rows {
		w.guest, w.host = first, second
		w.separatorRank = 0
	}
	w.symbols = make([]uint16, len(w.guest.Header.Counts))
	w.ranks = make([]uint64, len(w.guest.Header.Counts))
	rank := w.host.Pieces
	for _, letter := range merged.Letters {
		guest, host := w.guest.Symbols[letter], w.host.Symbols[letter]
		if guest != 0 {
			w.symbols[guest] = host
			w.ranks[guest] = rank
		}
		if host != 0 {
			rank += w.host.Header.Counts[host]
		}
	}
	g, ctx := errgroup.WithContext(ctx)
	for range threads {
		g.Go(func() error { return w.run(ctx) })
	}
	if err := g.Wait(); err != nil {
		return nil, err
	}
	if w.trail.Count() != w.guest.Rows {
		return nil, w.guest.Damaged("a walk through its index does not reach every row")
	}
	if w.guest == first {
		for i := range w.trail {
			w.trail[i] = ^w.trail[i]
		}
	}
	return w.trail, nil
}

// ranked is the state of a walk whose rank in the host is known.
type ranked struct {
	rank uint64
	left uint64 // the merged row that the walk is leaving
}

// scouting is the state of a walk whose rank is somewhere in [lo, hi].
type scouting struct {
	lo, hi uint64
	steps  int
}

// A rankThread is one thread's share of the walks.
type rankThread struct {
	*rankFinder
	hostSession *fm.Session
	walks       *fm.Walker[ranked]

	// Scratch memory, by lane.
	hostRanks   []uint64
	hostSymbols []uint16
	addresses   []uintptr
	found       []fm.Lane[ranked] // by the scouts, and not yet started
}

// startsAtOnce is how many starts a thread takes from the shared counters.
const startsAtOnce = 64

func (w *rankFinder) run(ctx context.Context) error {
	guestSession := w.guest.Begin()
	defer guestSession.End()
	t := &rankThread{rankFinder: w, hostSession: w.host.Begin()}
	defer t.hostSession.End()
	t.walks = fm.NewWalker(ctx, guestSession, fm.Walk[ranked]{Side: w.side, Before: t.prefetchTrail, After: t.leaveTrail})
	scouts := fm.NewWalker(ctx, guestSession, fm.Walk[scouting]{Side: w.side, After: t.narrow})

	for piece := range takeInTurns(&w.nextPiece, w.guest.Pieces, 1) {
		if err := t.walks.Start(piece, ranked{rank: w.separatorRank}); err != nil {
			return err
		}
	}
	gap := max(w.guest.PageRows()/scoutsPerPage, 32)
	for row := range takeInTurns(&w.nextScout, w.guest.Rows, gap) {
		if err := scouts.Start(row, scouting{hi: w.host.Rows}); err != nil {
			return err
		}
	}
	if err := scouts.Finish(); err != nil {
		return err
	}
	return t.walks.Finish()
}

// takeInTurns yields some of the multiples of gap below end. The threads that share
// the counter yield each of them once.
func takeInTurns(counter *atomic.Uint64, end, gap uint64) iter.Seq[uint64] {
	return func(yield func(uint64) bool) {
		for {
			to := counter.Add(startsAtOnce * gap)
			from := to - startsAtOnce*gap
			if from >= end {
				return
			}
			for n := from; n < min(to, end); n += gap {
				if !yield(n) {
					return
				}
			}
		}
	}
}

// prefetchTrail notes where each walk is among all rows, and starts loading that bit.
func (t *rankThread) prefetchTrail(lanes []fm.Lane[ranked]) ([]fm.Lane[ranked], error) {
	t.addresses = t.addresses[:0]
	for i := range lanes {
		walk := &lanes[i].State
		walk.left = lanes[i].Row + walk.rank
		if walk.left>>6 >= uint64(len(t.trail)) {
			return nil, t.guest.Damaged("a walk through its index leaves its rows")
		}
		t.addresses = append(t.addresses, uintptr(unsafe.Pointer(&t.trail[walk.left>>6])))
	}
	rankselect.Prefetch(t.addresses)
	return lanes, nil
}

// leaveTrail takes each walk's step in the host too, and marks the row that it has left.
func (t *rankThread) leaveTrail(lanes []fm.Lane[ranked], symbols []uint16) ([]fm.Lane[ranked], error) {
	t.hostRanks = t.hostRanks[:0]
	for i := range lanes {
		t.hostRanks = append(t.hostRanks, lanes[i].State.rank)
	}
	if err := t.stepInHost(symbols, 1); err != nil {
		return nil, err
	}
	kept := 0
	for i, lane := range lanes {
		bit := uint64(1) << (lane.State.left & 63)
		isFirst := atomic.OrUint64(&t.trail[lane.State.left>>6], bit)&bit == 0
		if isFirst && symbols[i] != 0 {
			lanes[kept] = fm.Lane[ranked]{Row: lane.Row, State: ranked{rank: t.hostRanks[i]}}
			kept++
		}
	}
	return lanes[:kept], nil
}

// narrow takes each scout's step in the host too. One that has found its rank becomes
// a walk.
func (t *rankThread) narrow(lanes []fm.Lane[scouting], symbols []uint16) ([]fm.Lane[scouting], error) {
	t.hostRanks = t.hostRanks[:0]
	for i := range lanes {
		t.hostRanks = append(t.hostRanks, lanes[i].State.lo, lanes[i].State.hi)
	}
	if err := t.stepInHost(symbols, 2); err != nil {
		return nil, err
	}
	t.found = t.found[:0]
	kept := 0
	for i, lane := range lanes {
		scout := scouting{lo: t.hostRanks[2*i], hi: t.hostRanks[2*i+1], steps: lane.State.steps + 1}
		switch {
		case symbols[i] == 0:
		case scout.lo == scout.hi:
			t.found = append(t.found, fm.Lane[ranked]{Row: lane.Row, State: ranked{rank: scout.lo}})
		case scout.steps < scoutSteps:
			lanes[kept] = fm.Lane[scouting]{Row: lane.Row, State: scout}
			kept++
		}
	}
	// Starting a walk may step the others, which overwrites hostRanks.
	for _, lane := range t.found {
		if err := t.walks.Start(lane.Row, lane.State); err != nil {
			return nil, err
		}
	}
	return lanes[:kept], nil
}

// stepInHost puts the guest's symbol of each lane in front of its one or two hostRanks.
func (t *rankThread) stepInHost(symbols []uint16, ranksPerLane int) error {
	t.hostSymbols = slices.Grow(t.hostSymbols[:0], len(t.hostRanks))[:len(t.hostRanks)]
	lacking := false
	for i, symbol := range symbols {
		hosted := t.symbols[symbol]
		t.hostSymbols[i*ranksPerLane] = hosted
		t.hostSymbols[(i+1)*ranksPerLane-1] = hosted
		lacking = lacking || hosted == 0
	}
	err := t.hostSession.Prepend(t.side, t.hostRanks, t.hostSymbols)
	if !lacking {
		return err
	}
	for i, hosted := range t.hostSymbols {
		if hosted == 0 {
			t.hostRanks[i] = t.ranks[symbols[i/ranksPerLane]]
		}
	}
	return err
}
