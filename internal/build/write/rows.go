package write

import (
	"cmp"
	"context"
	"slices"

	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/internal/parallel"
	"github.com/ixstore/ixstore/internal/part"
	"github.com/ixstore/ixstore/internal/suffixsort"
)

// A rowWriter feeds the streams of one direction with sorted suffixes.
type rowWriter struct {
	job      *sortJob
	side     bidi.Side
	sorted   suffixsort.Result
	symbolOf *[256]uint16   // set if the sort has used letters in place of symbols
	cut      []*packedEntry // the pieces that end in an overlap
}

// A rowPage is what the streams need of one page of rows.
type rowPage struct {
	first   int
	bwt     []uint16
	samples []part.Sample
	dead    []uint64

	kept, positions []int32 // scratch memory
}

func (w *rowWriter) write(ctx context.Context) error {
	out, n := w.job.out, len(w.job.text)
	streams := out.Direction(w.side)
	pages := parallel.Pipeline[rowPage]{Pool: out.Pool(), Work: w.read, Use: func(page *rowPage) {
		streams.Rows.Add(page.bwt)
		streams.Samples.Add(page.samples)
		for _, row := range page.dead {
			streams.DeadRows.Add(row)
		}
	}}
	pageRows := int(out.Layout().PageRows())
	for first := 0; first < n && out.Err() == nil && ctx.Err() == nil; first += pageRows {
		pages.Add(func(page *rowPage) {
			rows := min(pageRows, n-first)
			page.first, page.bwt = first, slices.Grow(page.bwt[:0], rows)[:rows]
		})
	}
	pages.Finish()
	return cmp.Or(streams.Close(), ctx.Err())
}

// read fills a page. It samples every SampleRate-th position and the start of each piece, and marks
// as dead the rows that start in an overlap.
func (w *rowWriter) read(page *rowPage) {
	page.kept, page.positions = w.sorted.Read(page.first, page.bwt, page.kept[:0], page.positions[:0])
	if w.symbolOf != nil {
		for i, letter := range page.bwt {
			page.bwt[i] = w.symbolOf[uint8(letter)]
		}
	}
	page.samples, page.dead = page.samples[:0], page.dead[:0]
	if w.side == bidi.Right {
		return
	}
	for i, position := range page.positions {
		row := uint64(page.first) + uint64(page.kept[i])
		if uint32(position)%w.job.Settings.SampleRate == 0 || page.bwt[page.kept[i]] == 0 {
			page.samples = append(page.samples, part.Sample{Row: row, Position: uint64(position)})
		}
		for _, p := range w.cut {
			// For a position past the last letter, this wraps round to a huge number.
			if lettersAfter := p.end() - 1 - uint64(position); lettersAfter < uint64(p.overlap) {
				page.dead = append(page.dead, row)
			}
		}
	}
}
