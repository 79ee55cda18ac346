package write

import (
	"context"
	"math"
	"sort"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/internal/mem"
	"github.com/ixstore/ixstore/internal/parallel"
	"github.com/ixstore/ixstore/internal/suffixsort"
)

// One direction of the index is made in three steps, each on all threads. The letters become
// symbols, with a 0 after each piece; for the reverse direction, each piece is turned round in its
// place. Package suffixsort sorts the suffixes of that string. Its result is then cut into pages.

// sortMemory is what a workspace keeps from one sort to the next, because fresh memory is slow.
type sortMemory struct {
	sorter suffixsort.Sorter
	packed mem.Region[byte]
}

// sortsInPlace reports whether the letters can serve as the symbols, which saves a copy of the text.
// The zero byte must not be a letter then. With few letters a packed copy is worth its memory,
// for more symbols fit a key.
func (j *sortJob) sortsInPlace() bool {
	return j.Settings.Alphabet == codec.Bytes && j.counts[0] == 0 && len(j.header.Letters) >= 32
}

// packedBytes returns the memory of the packed copy of the text.
func (j *sortJob) packedBytes() int {
	if j.sortsInPlace() {
		return 0
	}
	return suffixsort.PackedLen(len(j.text), len(j.header.Counts))
}

// writeDirection stages one direction of the index.
func (j *sortJob) writeDirection(ctx context.Context, side bidi.Side) error {
	symbolOf := j.header.Symbols(j.Settings.Alphabet)
	counts := make([]int, 257)
	counts[0] = j.pieces
	var text suffixsort.Text
	var err error
	if j.sortsInPlace() {
		copy(counts[1:], j.counts[1:])
		text, counts = suffixsort.Wrap(j.text), counts[:256]
		if side == bidi.Right {
			err = j.reversePieces(ctx)
		}
	} else {
		for letter, n := range j.counts {
			counts[symbolOf[letter]] += n
		}
		counts = counts[:len(j.header.Counts)]
		text, err = j.pack(ctx, side, &symbolOf)
	}
	if err != nil {
		return err
	}

	rows := rowWriter{job: j, side: side}
	if j.sortsInPlace() {
		rows.symbolOf = &symbolOf
	}
	opts := suffixsort.Options{Threads: j.Threads, SampleRate: math.MaxUint32, KeepFrom: len(j.text), Capacity: j.Budget.SorterRows(len(j.text))}
	if side == bidi.Left {
		opts.SampleRate = j.Settings.SampleRate
		for i := range j.pieces {
			if p := j.entries.at(i); p.overlap > 0 {
				rows.cut = append(rows.cut, p)
				opts.KeepFrom = min(opts.KeepFrom, int(p.end())-int(p.overlap))
			}
		}
	}
	if rows.sorted, err = j.memory.sorter.Sort(ctx, text, counts, opts); err != nil {
		return err
	}
	return rows.write(ctx)
}

// pieceAt returns the index of the piece whose letters or separator lie at a position.
func (j *sortJob) pieceAt(position int) int {
	return sort.Search(j.pieces, func(i int) bool { return j.entries.at(i).end() >= uint64(position) })
}

// bounds returns the positions of a piece's first letter and of its separator.
func (j *sortJob) bounds(piece int) (start, end int) {
	p := j.entries.at(piece)
	return int(p.start), int(p.end())
}

// pack makes the string whose suffixes are sorted.
func (j *sortJob) pack(ctx context.Context, side bidi.Side, symbolOf *[256]uint16) (suffixsort.Text, error) {
	n, sigma := len(j.text), len(j.header.Counts)
	memory, err := j.memory.packed.Take(ctx, j.Threads, j.packedBytes(), suffixsort.PackedLen(j.Budget.SorterRows(n), sigma))
	if err != nil {
		return suffixsort.Text{}, err
	}
	return suffixsort.Pack(ctx, j.Threads, memory, n, sigma, func(symbols []uint16, position int) {
		for piece := j.pieceAt(position); len(symbols) > 0; piece++ {
			start, end := j.bounds(piece)
			out := symbols[:min(end-position, len(symbols))]
			if side == bidi.Left {
				for i, letter := range j.text[position:][:len(out)] {
					out[i] = symbolOf[letter]
				}
			} else {
				for i, letter := range j.text[start+end-position-len(out):][:len(out)] {
					out[len(out)-1-i] = symbolOf[letter]
				}
			}
			if symbols = symbols[len(out):]; len(symbols) > 0 {
				symbols[0] = 0
				symbols, position = symbols[1:], end+1
			}
		}
	})
}

// reversePieces turns each piece of the text round. A task swaps the letters of its range that lie in
// the first half of a piece.
func (j *sortJob) reversePieces(ctx context.Context) error {
	return parallel.Ranges(ctx, j.Threads, len(j.text), StepBytes, func(_ context.Context, from, to int) error {
		for piece := j.pieceAt(from); piece < j.pieces && int(j.entries.at(piece).start) < to; piece++ {
			start, end := j.bounds(piece)
			if first, last := max(start, from), min((start+end)/2, to); first < last {
				front, back := j.text[first:last], j.text[start+end-last:][:last-first]
				for i := range front {
					front[i], back[len(back)-1-i] = back[len(back)-1-i], front[i]
				}
			}
		}
		return nil
	})
}
