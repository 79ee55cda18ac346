package builder

import (
	"cmp"
	"context"

	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/internal/segment"
)

// On its way to the output a row is its symbol and some flags.
const (
	rowSymbol  = 1<<9 - 1
	rowSampled = 1 << 9
	rowSecond  = 1 << 10 // its sample is in the second input
	rowDead    = 1 << 11
	rowDropped = 1 << 12
)

// A rowReader streams one direction of an input.
type rowReader struct {
	ix      *segment.Index
	side    bidi.Side
	symbols [rowSymbol + 1]uint16 // the output's, by the input's
	sampled uint16                // the flags of its sampled rows
	shift   uint64                // added to its positions
	drop    bitset

	page      uint64
	rows      []uint16
	positions []uint64 // of the sampled rows that have not yet reached the output
	buf       []uint16
}

// need makes n rows available, and one more that may be read but means nothing.
func (r *rowReader) need(n int) error {
	if len(r.rows) > n {
		return nil
	}
	r.buf = append(r.buf[:0], r.rows...)
	for ; len(r.buf) <= n; r.page++ {
		if r.page<<r.ix.PageBits >= r.ix.Rows {
			r.buf = append(r.buf, 0)
		} else if err := r.readPage(); err != nil {
			return err
		}
	}
	r.rows = r.buf
	return nil
}

func (r *rowReader) readPage() error {
	p, err := r.ix.BWTPage(r.side, r.page)
	if err != nil {
		return err
	}
	r.buf = p.AppendSymbols(r.buf)
	rows, first := r.buf[len(r.buf)-p.Rows():], r.page<<r.ix.PageBits
	for i, symbol := range rows {
		rows[i] = r.symbols[symbol&rowSymbol]
	}
	if r.drop != nil {
		for i := range r.drop[first/64 : (first+uint64(len(rows))+63)/64].all() {
			rows[i] |= rowDropped
		}
	}
	if r.side == bidi.Right {
		return nil
	}
	samples, err := r.ix.SamplesPage(r.page)
	if err != nil {
		return err
	}
	for i, position := range samples.All() {
		rows[i] |= r.sampled
		r.positions = append(r.positions, position+r.shift)
	}
	return r.ix.EachDead(first, uint64(len(rows)), func(row uint64) { rows[row-first] |= rowDead })
}

// interleave writes one direction of the output from its inputs, and closes it.
func interleave(ctx context.Context, x *indexWriter, inputs []*segment.Index, side bidi.Side, p plan, gone *deletions) error {
	var readers [2]*rowReader
	var total uint64
	toSymbol := x.header.Symbols(x.o.layout.Alphabet)
	for i, ix := range inputs {
		readers[i] = &rowReader{ix: ix, side: side, sampled: rowSampled | uint16(i)*rowSecond, shift: total, drop: p.drop[i]}
		for symbol, letter := range ix.Header.Letters {
			readers[i].symbols[symbol+1] = toSymbol[letter]
		}
		total += ix.Rows
	}
	var err error
	block, written := make([]uint16, min(x.per, 4096)), uint64(0)
	for at := uint64(0); at < total && err == nil; at += uint64(len(block)) {
		rows := block[:min(uint64(len(block)), total-at)]
		if err = cmp.Or(take(rows, readers, p.second, at), x.err, ctx.Err()); err != nil {
			break
		}
		n := 0
		for _, row := range rows {
			if row > rowSymbol && !x.flagged(row, written+uint64(n), readers, gone) {
				continue
			}
			rows[n] = row & rowSymbol
			n++
		}
		x.write(rows[:n]...)
		written += uint64(n)
	}
	if err == nil && written != x.o.layout.Rows {
		err = inputs[0].Damaged("its index and its document table disagree")
	}
	return cmp.Or(err, x.close())
}

// take fills rows with those from row at of all the inputs' rows.
func take(rows []uint16, readers [2]*rowReader, second bitset, at uint64) error {
	a, b := readers[0], readers[1]
	if err := a.need(len(rows)); err != nil || b == nil {
		a.rows = a.rows[copy(rows, a.rows):]
		return err
	}
	if err := b.need(len(rows)); err != nil {
		return err
	}
	// Which input comes next is unpredictable, so the loop has no branch on it.
	left, right, j := a.rows, b.rows, 0
	for start := 0; start < len(rows); start += 64 {
		word := second[(at+uint64(start))/64]
		for i := start; i < min(start+64, len(rows)); i++ {
			x, y := left[i-j], right[j]
			rows[i] = x ^ (x^y)&-uint16(word&1)
			j += int(word & 1)
			word >>= 1
		}
	}
	a.rows, b.rows = left[len(rows)-j:], right[j:]
	return nil
}

// flagged acts on a row's flags, and reports whether the row is kept.
func (x *indexWriter) flagged(flags uint16, row uint64, readers [2]*rowReader, gone *deletions) bool {
	kept := flags&rowDropped == 0
	if flags&rowSampled != 0 {
		r := readers[flags/rowSecond&1]
		if kept {
			x.samples.add(row, gone.positions.shift(r.positions[0]))
		}
		r.positions = r.positions[1:]
	}
	if kept && flags&rowDead != 0 {
		x.dead.add(row)
	}
	return kept
}
