package builder

import (
	"cmp"
	"context"
	"math"
	"unsafe"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/internal/mem"
	"github.com/ixstore/ixstore/internal/sais"
)

// A sortJob is a text to be indexed. Nothing changes it meanwhile.
type sortJob struct {
	o       *output
	header  codec.Header
	text    []byte
	entries []entry
}

// A sorter is the memory in which one direction is sorted.
type sorter struct {
	sa      []int32
	symbols []uint16 // two to an element when they fit a byte
}

// run stages one direction of the index. No text will be longer than limit.
func (s *sorter) run(ctx context.Context, job sortJob, side bidi.Side, limit int) error {
	n := len(job.text)
	if cap(s.sa) < n {
		// The next chunk may be a little longer, and should not need new memory.
		size := max(n, min(n+n/8, limit))
		*s = sorter{}
		if s.sa = mem.Large[int32](size); job.o.layout.Alphabet != codec.Bytes {
			size = (size + 1) / 2
		}
		s.symbols = mem.Large[uint16](size)
	}
	if len(job.header.Counts) > 256 {
		return sortSymbols(ctx, job, side, s.symbols[:n], s.sa[:n])
	}
	return sortSymbols(ctx, job, side, unsafe.Slice((*uint8)(unsafe.Pointer(&s.symbols[0])), n), s.sa[:n])
}

func sortSymbols[S uint8 | uint16](ctx context.Context, job sortJob, side bidi.Side, symbols []S, sa []int32) error {
	toSymbol := job.header.Symbols(job.o.layout.Alphabet)
	for i := range job.entries {
		e := &job.entries[i]
		letters, out := job.text[e.Start:e.End()], symbols[e.Start:e.End()]
		if side == bidi.Left {
			for j, b := range letters {
				out[j] = S(toSymbol[b])
			}
		} else {
			for j, b := range letters {
				out[len(out)-1-j] = S(toSymbol[b])
			}
		}
		symbols[e.End()] = 0
	}
	if err := sais.Sort(ctx, symbols, sa, len(job.header.Counts)); err != nil {
		return err
	}
	x := job.o.index(side, job.header.Letters)
	var cuts []*entry
	for i := range job.entries {
		if job.entries[i].Overlap > 0 {
			cuts = append(cuts, &job.entries[i])
		}
	}
	bwt := make([]uint16, min(x.per, len(sa)))
	for row := 0; row < len(sa) && x.err == nil && ctx.Err() == nil; row += len(bwt) {
		positions := sa[row:min(row+len(bwt), len(sa))]
		gatherBWT(bwt, symbols, positions)
		if x.write(bwt[:len(positions)]...); side == bidi.Left {
			x.markRows(uint64(row), positions, bwt, cuts)
		}
	}
	return cmp.Or(x.close(), ctx.Err())
}

// gatherBWT looks up the symbol before each position. The text's last symbol is
// a separator, and counts as coming before its first.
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

// markRows samples every SampleRate-th position and the start of each piece, and
// marks the rows that start in an overlap as dead.
func (x *indexWriter) markRows(firstRow uint64, positions []int32, bwt []uint16, cuts []*entry) {
	// A 32-bit p is a multiple of the rate exactly if p*m < m, modulo 2^64
	// (Lemire, Kaser and Kurz, 2019). That saves a division for each row.
	m := math.MaxUint64/uint64(x.o.layout.SampleRate) + 1
	for i, p := range positions {
		if uint64(p)*m <= m-1 || bwt[i] == 0 {
			x.samples.add(firstRow+uint64(i), uint64(p))
		}
	}
	for i := 0; i < len(positions) && len(cuts) > 0; i++ {
		for _, e := range cuts {
			if e.End()-1-uint64(positions[i]) < e.Overlap {
				x.dead.add(firstRow + uint64(i))
			}
		}
	}
}
