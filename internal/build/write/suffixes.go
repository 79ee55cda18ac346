package write

import (
	"cmp"
	"context"
	"math"
	"slices"
	"unsafe"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/internal/budget"
	"github.com/ixstore/ixstore/internal/mem"
	"github.com/ixstore/ixstore/internal/part"
	"github.com/ixstore/ixstore/internal/sais"
)

// One direction of the index is made in three passes. The letters become symbols, with
// a 0 after each piece; for the reverse direction, each piece is turned round in its
// place. Package sais sorts the suffixes of that string, which gives the suffix array:
// the position of each row. Then the BWT is the symbol before each of these positions.
// Of the suffix array itself only samples are kept.

// A sortJob is a text to be indexed. Nothing changes it meanwhile.
type sortJob struct {
	out     *Output
	header  codec.Header
	text    []byte
	entries []Entry
}

// A sorter is the memory in which one direction is sorted.
type sorter struct {
	suffixArray []int32
	symbols     []uint16 // two to an element when they fit a byte
}

// run stages one direction of the index.
func (s *sorter) run(ctx context.Context, job sortJob, side bidi.Side, limits budget.Writer) error {
	n := len(job.text)
	if cap(s.suffixArray) < n {
		s.allocate(limits.SorterRows(n), job.out.Layout().Alphabet)
	}
	if len(job.header.Counts) > 256 {
		return sortDirection(ctx, job, side, s.symbols[:n], s.suffixArray[:n])
	}
	narrow := unsafe.Slice((*uint8)(unsafe.Pointer(&s.symbols[0])), n)
	return sortDirection(ctx, job, side, narrow, s.suffixArray[:n])
}

// allocate makes room for so many rows. Only in the alphabet of all bytes can there be
// too many symbols for one byte.
func (s *sorter) allocate(rows int, alphabet codec.Alphabet) {
	*s = sorter{} // The old arrays can be collected before the new ones are made.
	s.suffixArray = mem.Large[int32](rows)
	if alphabet == codec.Bytes {
		s.symbols = mem.Large[uint16](rows)
	} else {
		s.symbols = mem.Large[uint16]((rows + 1) / 2)
	}
}

// sortDirection sorts in the given arrays, and feeds the streams of one direction a
// page at a time, so the whole BWT is never in memory.
func sortDirection[S uint8 | uint16](ctx context.Context, job sortJob, side bidi.Side, symbols []S, suffixArray []int32) error {
	fillSymbols(job, side, symbols)
	if err := sais.Sort(ctx, symbols, suffixArray, len(job.header.Counts)); err != nil {
		return err
	}

	var cut []*codec.Piece // the pieces that end in an overlap
	for i := range job.entries {
		if job.entries[i].Piece.Overlap > 0 {
			cut = append(cut, &job.entries[i].Piece)
		}
	}
	layout := job.out.Layout()
	out := job.out.Direction(side)
	page := make([]uint16, min(int(layout.PageRows()), len(suffixArray)))
	var row uint64
	for positions := range slices.Chunk(suffixArray, len(page)) {
		if job.out.Err() != nil || ctx.Err() != nil {
			break
		}
		bwt := page[:len(positions)]
		gatherBWT(bwt, symbols, positions)
		out.Rows.Add(bwt)
		if side == bidi.Left {
			sendSamples(out.Samples, row, positions, bwt, layout.SampleRate)
			sendOverlaps(out.DeadRows, row, positions, cut)
		}
		row += uint64(len(positions))
	}
	return cmp.Or(out.Close(), ctx.Err())
}

// fillSymbols writes the string whose suffixes are sorted.
func fillSymbols[S uint8 | uint16](job sortJob, side bidi.Side, symbols []S) {
	symbolOf := job.header.Symbols(job.out.Layout().Alphabet)
	for i := range job.entries {
		p := &job.entries[i].Piece
		letters := job.text[p.Start:p.End()]
		out := symbols[p.Start:p.End()]
		if side == bidi.Left {
			for j, letter := range letters {
				out[j] = S(symbolOf[letter])
			}
		} else {
			for j, letter := range letters {
				out[len(out)-1-j] = S(symbolOf[letter])
			}
		}
		symbols[p.End()] = 0
	}
}

// gatherBWT looks up the symbol before each position. The text's last symbol is a
// separator, and counts as coming before its first. The positions lie all over the
// text, so it prefetches one block of them while it reads another.
func gatherBWT[S uint8 | uint16](bwt []uint16, symbols []S, positions []int32) {
	const block = 64
	for start := 0; start < len(positions); start += block {
		end := min(start+block, len(positions))
		mem.Prefetch(symbols, positions[end:min(end+block, len(positions))], 0)
		for i, p := range positions[start:end] {
			if p == 0 {
				p = int32(len(symbols))
			}
			bwt[start+i] = uint16(symbols[p-1])
		}
	}
}

// sendSamples samples every rate-th position, and the start of each piece.
func sendSamples(samples Stream[part.Sample], firstRow uint64, positions []int32, bwt []uint16, rate uint32) {
	// A 32-bit p is a multiple of the rate exactly if p*m <= m-1, modulo 2^64
	// (Lemire, Kaser and Kurz, 2019). That saves a division for each row.
	m := math.MaxUint64/uint64(rate) + 1
	for i, p := range positions {
		if uint64(p)*m <= m-1 || bwt[i] == 0 {
			samples.Add(part.Sample{Row: firstRow + uint64(i), Position: uint64(p)})
		}
	}
}

// sendOverlaps marks as dead the rows that start in the overlap of a cut piece.
func sendOverlaps(dead Stream[uint64], firstRow uint64, positions []int32, cut []*codec.Piece) {
	if len(cut) == 0 {
		return
	}
	for i, position := range positions {
		for _, p := range cut {
			// For a position past the last letter, this wraps round to a huge number.
			lettersAfter := p.End() - 1 - uint64(position)
			if lettersAfter < p.Overlap {
				dead.Add(firstRow + uint64(i))
			}
		}
	}
}
