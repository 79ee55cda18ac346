package segment

import (
	"cmp"
	"context"
	"sync/atomic"
	"unsafe"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/rankselect"
)

// A walk is a lane of Locate.
type walk struct {
	target int32 // where its position goes, or -1 once it is there
	steps  int32
}

// Positions implements [bidi.Index].
func (ix *Index) Positions(rows []uint64) error { return ix.Locate(context.Background(), rows) }

// Locate replaces each of fewer than 2^31 rows by its position. It walks back
// through the text from each until it meets a sample: SampleRate/2 steps on
// average.
func (ix *Index) Locate(ctx context.Context, rows []uint64) error {
	b := getBatch()
	defer b.release()
	b.ended = b.ended[:0]
	lanes := len(rows)
	if lanes > warmLanes {
		lanes = min(lanes, ix.lanes(codec.PartBWT, codec.PartSamples))
	}
	// Short stretches let the pages that one loads serve the next.
	stretch := max(lanes, 8*warmLanes)
	for start := 0; start < len(rows); start += stretch {
		some := rows[start:min(start+stretch, len(rows))]
		b.pending = b.pending[:0]
		if ix.Alphabet == codec.DNA && lanes <= warmLanes {
			ix.walkBases(b, some)
		} else {
			for i := range some {
				b.pending = append(b.pending, walk{int32(i), 0})
			}
		}
		if err := cmp.Or(ix.walkSymbols(ctx, b, lanes, some), ctx.Err()); err != nil {
			return err
		}
	}
	return nil
}

// walkBases takes the walks from some rows as far as resident DNA pages let it,
// and leaves those that have not ended in b.pending.
func (ix *Index) walkBases(b *batch, rows []uint64) {
	b.strides = resize(b.strides, len(rows))
	for i, row := range rows {
		b.strides[i] = rankselect.Walk{Row: row}
	}
	slots, bits, mask := ix.samples.slots, ix.PageBits&63, ix.PageRows()-1
	ix.batch[bidi.Left].Walk(b.strides, marksOf(slots), int(ix.SampleRate)-1)
	steps := 0
	for i, s := range b.strides {
		w := walk{int32(i), s.Steps}
		if steps += int(s.Steps); s.Marked {
			if p := slots[s.Row>>bits].Load(); p != nil {
				b.ended = append(b.ended, ending{p, int32(s.Row & mask), w})
				continue
			}
		}
		rows[i], b.pending = s.Row, append(b.pending, w)
	}
	ix.set.cache.Count(steps, 0)
	b.readSamples(rows)
}

// marksOf sees pages of samples as their marks, which are their first field.
func marksOf(slots []atomic.Pointer[codec.Samples]) []atomic.Pointer[[]uint64] {
	const _ = -unsafe.Offsetof(codec.Samples{}.Marks) // compiles only if that is 0
	return unsafe.Slice((*atomic.Pointer[[]uint64])(unsafe.Pointer(unsafe.SliceData(slots))), len(slots))
}

// walkSymbols ends the walks of b.pending, which are at the given rows.
func (ix *Index) walkSymbols(ctx context.Context, b *batch, lanes int, rows []uint64) error {
	b.rows, b.next = resize(b.rows, lanes), resize(b.next, lanes)
	b.symbols, b.walks = resize(b.symbols, lanes), resize(b.walks, lanes)
	for n, pending := 0, b.pending; n > 0 || len(pending) > 0; {
		if err := ctx.Err(); err != nil {
			return err
		}
		for ; n < lanes && len(pending) > 0; n, pending = n+1, pending[1:] {
			b.rows[n], b.walks[n] = rows[pending[0].target], pending[0]
		}
		// Every lane steps on, in case its row is not marked: that way the marks
		// and the BWT are fetched at the same time.
		ix.prefetchMarks(b.rows[:n])
		copy(b.next, b.rows[:n])
		if err := ix.step(b, bidi.Left, b.next[:n], b.symbols, true); err != nil {
			return err
		}
		if err := ix.finishMarked(b, n, rows); err != nil {
			return err
		}
		walks := b.walks[:n]
		n = 0
		var lost int32 // negative if a walk that goes on has run out of text or steps
		for i, w := range walks {
			w.steps++
			b.rows[n], walks[n] = b.next[i], w
			n += int(uint32(^w.target) >> 31)
			lost |= (int32(b.symbols[i]) - 1 | (int32(ix.SampleRate) - 1 - w.steps)) &^ w.target
		}
		if lost < 0 {
			return ix.Damaged("a suffix-array sample is missing")
		}
	}
	b.readSamples(rows)
	return nil
}

func (ix *Index) prefetchMarks(rows []uint64) {
	var addresses [warmLanes]uintptr
	slots, bits, mask := ix.samples.slots, ix.PageBits&63, ix.PageRows()-1
	rows = rows[:min(len(rows), warmLanes)]
	for i, row := range rows {
		if row>>bits < uint64(len(slots)) {
			if p := slots[row>>bits].Load(); p != nil {
				addresses[i] = uintptr(unsafe.Pointer(unsafe.SliceData(p.Marks))) + uintptr(row&mask/8)
			}
		}
	}
	rankselect.Prefetch(addresses[:len(rows)])
}

// finishMarked ends the walks among the first n whose row is sampled. All their
// rows are known to exist.
func (ix *Index) finishMarked(b *batch, n int, positions []uint64) error {
	slots, bits, mask := ix.samples.slots, ix.PageBits&63, ix.PageRows()-1
	finish := func(p *codec.Samples, i int32) {
		w := &b.walks[i]
		b.ended = append(b.ended, ending{p, int32(b.rows[i] & mask), *w})
		w.target = -1
	}
	b.missed, b.sorted = b.missed[:0], resize(b.sorted, n)
	marked, count := b.sorted, 0
	for i, row := range b.rows[:n] {
		// Whether a row is marked is unpredictable, so this loop only lists them.
		marked[count] = int32(i)
		if p := slots[row>>bits].Load(); p != nil {
			count += int(p.Marks[row&mask>>6] >> (row & 63) & 1)
		} else {
			b.missed = append(b.missed, int32(i))
		}
	}
	for _, i := range marked[:count] {
		if p := slots[b.rows[i]>>bits].Load(); p != nil {
			finish(p, i)
		} else {
			b.missed = append(b.missed, i)
		}
	}
	if len(b.ended) >= warmLanes || len(b.missed) > 0 {
		b.readSamples(positions)
	}
	if len(b.missed) == 0 {
		return nil
	}
	return ix.samples.visit(b.rows, b.missed, &b.sorted, func(p *codec.Samples, group []int32) error {
		for _, i := range group {
			if p.Marked(b.rows[i] & mask) {
				finish(p, i)
			}
		}
		b.readSamples(positions)
		return nil
	})
}

// An ending is a walk that has reached a marked row.
type ending struct {
	page *codec.Samples
	row  int32 // in the page, and later its number among the marked ones
	walk
}

// readSamples gives the ended walks their positions. Each of the two loops misses
// the cache on every turn, and is short so that these misses overlap.
func (b *batch) readSamples(positions []uint64) {
	for i, e := range b.ended {
		b.ended[i].row = int32(e.page.Rank(int(e.row)))
	}
	for _, e := range b.ended {
		positions[e.target] = e.page.Position(int(e.row)) + uint64(e.steps)
	}
	clear(b.ended)
	b.ended = b.ended[:0]
}
