package merge

import (
	"cmp"
	"context"
	"sync/atomic"
	"unsafe"

	"golang.org/x/sync/errgroup"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/internal/build/bitset"
	"github.com/ixstore/ixstore/internal/segment"
	"github.com/ixstore/ixstore/rankselect"
)

// A rankFinder finds where the suffixes of one index, the guest, fall among those of
// another, the host. It steps back through the guest's text, and takes the same
// steps of backward search in the host. A suffix's row in the guest plus its rank
// in the host is its row in both.
//
// Each piece gives one walk, from its separator. A long piece would leave a single
// walk that waits for memory at every step, so seeds start more in the middle: from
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
	nextSeed  atomic.Uint64 // a row of the guest
}

// seedSteps is how long a seed may take to narrow. One inside a repeat that both
// indexes share is given up, and its text is left to the walk behind it.
const seedSteps = 256

// seedsPerPage keeps the lanes full even where most seeds are given up, as among files
// that are near copies of each other.
const seedsPerPage = 16

// rankWalk returns which rows of the merged index come from the second.
func rankWalk(ctx context.Context, first, second *segment.Index, merged codec.Header, side bidi.Side, threads int) (bitset.Set, error) {
	w := &rankFinder{guest: second, host: first, side: side, separatorRank: first.Pieces, trail: bitset.New(first.Rows + second.Rows)}
	if first.Rows < second.Rows {
		w.guest, w.host, w.separatorRank = first, second, 0
	}
	w.symbols, w.ranks = make([]uint16, len(w.guest.Header.Counts)), make([]uint64, len(w.guest.Header.Counts))
	rank := w.host.Pieces
	for _, letter := range merged.Letters {
		guest, host := w.guest.Symbols[letter], w.host.Symbols[letter]
		if guest != 0 {
			w.symbols[guest], w.ranks[guest] = host, rank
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

// walks are the lanes of one thread.
type walks struct {
	guest, host *segment.Stepper
	rows, ranks []uint64
	symbols     []uint16 // the guest's
	hosted      []uint16
}

// advance moves each lane one letter back. A lane may have several ranks.
func (w *rankFinder) advance(ws *walks, ranksPerLane int) error {
	if err := ws.guest.Follow(ws.rows, ws.symbols); err != nil {
		return err
	}
	lacking := false
	for i, symbol := range ws.symbols[:len(ws.rows)] {
		hosted := w.symbols[symbol]
		ws.hosted[i*ranksPerLane], ws.hosted[(i+1)*ranksPerLane-1] = hosted, hosted
		lacking = lacking || hosted == 0
	}
	err := ws.host.Prepend(ws.ranks, ws.hosted)
	for i := 0; lacking && i < len(ws.ranks); i++ {
		if ws.hosted[i] == 0 {
			ws.ranks[i] = w.ranks[ws.symbols[i/ranksPerLane]]
		}
	}
	return err
}

// A start is a row of the guest whose rank in the host is known.
type start struct{ row, rank uint64 }

// moreStarts returns some more starts, and false once there are none left.
func (w *rankFinder) moreStarts(ws *walks, starts []start) ([]start, bool, error) {
	const n = 64
	if end := w.nextPiece.Add(n); end-n < w.guest.Pieces {
		for piece := end - n; piece < min(end, w.guest.Pieces); piece++ {
			starts = append(starts, start{piece, w.separatorRank})
		}
		return starts, true, nil
	}
	gap := max(w.guest.PageRows()/seedsPerPage, 32)
	end := w.nextSeed.Add(n * gap)
	ws.rows, ws.ranks = ws.rows[:0], ws.ranks[:0]
	for row := end - n*gap; row < min(end, w.guest.Rows); row += gap {
		ws.rows, ws.ranks = append(ws.rows, row), append(ws.ranks, 0, w.host.Rows)
	}
	more := len(ws.rows) > 0
	for step := 0; step < seedSteps && len(ws.rows) > 0; step++ {
		if err := w.advance(ws, 2); err != nil {
			return nil, false, err
		}
		kept := 0
		for i, row := range ws.rows {
			switch lo, hi := ws.ranks[2*i], ws.ranks[2*i+1]; {
			case ws.symbols[i] == 0:
			case lo == hi:
				starts = append(starts, start{row, lo})
			default:
				ws.rows[kept], ws.ranks[2*kept], ws.ranks[2*kept+1] = row, lo, hi
				kept++
			}
		}
		ws.rows, ws.ranks = ws.rows[:kept], ws.ranks[:2*kept]
	}
	return starts, more, nil
}

func (w *rankFinder) run(ctx context.Context) error {
	const lanes = 128
	newWalks := func() *walks {
		return &walks{guest: w.guest.Stepper(w.side), host: w.host.Stepper(w.side), symbols: make([]uint16, lanes), hosted: make([]uint16, lanes)}
	}
	ws, seeds := newWalks(), newWalks()
	var starts []start
	var merged [lanes]uint64
	var addresses [lanes]uintptr
	for more := true; more || len(starts)+len(ws.rows) > 0; {
		var err error
		if more && len(starts) == 0 {
			starts, more, err = w.moreStarts(seeds, starts)
		}
		for ; len(ws.rows) < lanes && len(starts) > 0; starts = starts[:len(starts)-1] {
			s := starts[len(starts)-1]
			ws.rows, ws.ranks = append(ws.rows, s.row), append(ws.ranks, s.rank)
		}
		for i, row := range ws.rows {
			merged[i] = row + ws.ranks[i]
			addresses[i] = uintptr(unsafe.Pointer(&w.trail[merged[i]>>6]))
		}
		rankselect.Prefetch(addresses[:len(ws.rows)])
		if err = cmp.Or(err, w.advance(ws, 1), ctx.Err()); err != nil {
			return err
		}
		kept := 0
		for i, row := range ws.rows {
			bit := uint64(1) << (merged[i] & 63)
			if atomic.OrUint64(&w.trail[merged[i]>>6], bit)&bit == 0 && ws.symbols[i] != 0 {
				ws.rows[kept], ws.ranks[kept] = row, ws.ranks[i]
				kept++
			}
		}
		ws.rows, ws.ranks = ws.rows[:kept], ws.ranks[:kept]
	}
	return nil
}
