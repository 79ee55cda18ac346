package merge

import (
	"cmp"
	"context"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/internal/build/bitset"
	"github.com/ixstore/ixstore/internal/build/write"
	"github.com/ixstore/ixstore/internal/part"
	"github.com/ixstore/ixstore/internal/segment"
)

// Interleaving reads the rows of each input in order, and deals them out as the plan
// says. A row travels as one 16-bit number: its symbol in the output's alphabet, and
// flags for what must go with it. Few rows have a flag, so most pass straight through.

const (
	rowSymbol  = 1<<9 - 1 // the bits of the symbol
	rowSampled = 1 << 9
	rowSecond  = 1 << 10 // its sample is in the second input
	rowDead    = 1 << 11
	rowDropped = 1 << 12
)

// blockRows is how many rows are dealt out at once: few enough to stay in the
// processor's cache, and a whole number of words of the plan.
const blockRows = 4096

// An interleaver makes one direction of the output.
type interleaver struct {
	plan    rowPlan
	inputs  [2]*rowReader // the second may be nil
	streams *write.Direction
	written uint64 // rows
}

// interleave feeds and closes the streams of one direction.
func interleave(ctx context.Context, out *write.Output, header codec.Header, inputs []*segment.Index, plan rowPlan) error {
	layout := out.Layout()
	x := interleaver{plan: plan, streams: out.Direction(plan.side)}
	symbolOf := header.Symbols(layout.Alphabet)
	var total uint64
	for i, ix := range inputs {
		r := &rowReader{
			ix:            ix,
			side:          plan.side,
			sampledFlags:  rowSampled | uint16(i)*rowSecond,
			firstPosition: total,
			drop:          plan.drop[i],
		}
		for j, letter := range ix.Header.Letters {
			r.symbols[j+1] = symbolOf[letter]
		}
		x.inputs[i] = r
		total += ix.Rows
	}
	err := x.run(ctx, out, total, min(layout.PageRows(), blockRows))
	if err == nil && x.written != layout.Rows {
		err = inputs[0].Damaged("its index and its document table disagree")
	}
	return cmp.Or(err, x.streams.Close())
}

// run deals out the total rows of the inputs a block at a time, and sends on those that
// are kept, without their flags.
func (x *interleaver) run(ctx context.Context, out *write.Output, total, blockLen uint64) error {
	block := make([]uint16, blockLen)
	for at := uint64(0); at < total; at += blockLen {
		rows := block[:min(blockLen, total-at)]
		err := x.deal(rows, at)
		err = cmp.Or(err, out.Err(), ctx.Err())
		if err != nil {
			return err
		}
		kept := 0
		for _, row := range rows {
			if row > rowSymbol {
				x.sendFlags(row, x.written+uint64(kept))
				if row&rowDropped != 0 {
					continue
				}
			}
			rows[kept] = row & rowSymbol
			kept++
		}
		x.streams.Rows.Add(rows[:kept])
		x.written += uint64(kept)
	}
	return nil
}

// deal fills rows with those from row at of all the inputs' rows.
func (x *interleaver) deal(rows []uint16, at uint64) error {
	first, second := x.inputs[0], x.inputs[1]
	if err := first.need(len(rows)); err != nil {
		return err
	}
	if second == nil {
		copy(rows, first.rows)
		first.rows = first.rows[len(rows):]
		return nil
	}
	if err := second.need(len(rows)); err != nil {
		return err
	}
	// Which input comes next is unpredictable, so the loop has no branch on it. It
	// reads the next row of both, and picks one with a mask.
	left, right := first.rows, second.rows
	fromRight := 0
	for start := 0; start < len(rows); start += 64 {
		word := x.plan.fromSecond[(at+uint64(start))/64]
		for i := start; i < min(start+64, len(rows)); i++ {
			a, b := left[i-fromRight], right[fromRight]
			mask := -uint16(word & 1)
			rows[i] = a ^ (a^b)&mask
			fromRight += int(word & 1)
			word >>= 1
		}
	}
	first.rows = left[len(rows)-fromRight:]
	second.rows = right[fromRight:]
	return nil
}

// sendFlags passes on the sample and the dead mark of what becomes the given row of
// the output. A dropped row only uses up its sample.
func (x *interleaver) sendFlags(flags uint16, row uint64) {
	kept := flags&rowDropped == 0
	if flags&rowSampled != 0 {
		input := x.inputs[flags/rowSecond&1]
		position := input.positions[0]
		input.positions = input.positions[1:]
		if kept {
			x.streams.Samples.Add(part.Sample{Row: row, Position: x.plan.positions.renumber(position)})
		}
	}
	if kept && flags&rowDead != 0 {
		x.streams.DeadRows.Add(row)
	}
}

// A rowReader streams one direction of an input.
type rowReader struct {
	ix            *segment.Index
	side          bidi.Side
	symbols       [rowSymbol + 1]uint16 // the output's, by the input's
	sampledFlags  uint16
	firstPosition uint64 // where its text starts among that of both inputs
	drop          bitset.Set

	nextPage  uint64
	rows      []uint16 // read and not yet dealt out: the end of buf
	positions []uint64 // of the sampled rows that have not yet reached the output
	buf       []uint16
}

// need makes n rows available, and one more that may be read but means nothing. Past
// the end of the input they are zero.
func (r *rowReader) need(n int) error {
	if len(r.rows) > n {
		return nil
	}
	r.buf = append(r.buf[:0], r.rows...)
	for len(r.buf) <= n {
		if r.nextPage<<r.ix.PageBits >= r.ix.Rows {
			r.buf = append(r.buf, 0)
			continue
		}
		if err := r.readPage(r.nextPage); err != nil {
			return err
		}
		r.nextPage++
	}
	r.rows = r.buf
	return nil
}

// readPage appends the rows of a page to buf, with their flags.
func (r *rowReader) readPage(number uint64) error {
	page, err := r.ix.BWTPage(r.side, number)
	if err != nil {
		return err
	}
	r.buf = page.AppendSymbols(r.buf)
	rows := r.buf[len(r.buf)-page.Rows():]
	for i, symbol := range rows {
		rows[i] = r.symbols[symbol&rowSymbol]
	}
	firstRow := number << r.ix.PageBits
	count := uint64(len(rows))
	if r.drop != nil {
		dropped := r.drop[firstRow/64 : (firstRow+count+63)/64] // A page starts at a word.
		for i := range dropped.All() {
			rows[i] |= rowDropped
		}
	}
	if r.side == bidi.Right {
		return nil
	}
	samples, err := r.ix.SamplesPage(number)
	if err != nil {
		return err
	}
	for i, position := range samples.All() {
		rows[i] |= r.sampledFlags
		r.positions = append(r.positions, r.firstPosition+position)
	}
	return r.ix.EachDead(firstRow, count, func(row uint64) { rows[row-firstRow] |= rowDead })
}
