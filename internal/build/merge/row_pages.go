package merge

import (
	"bufio"
	"cmp"
	"context"
	"io"
	"math/bits"
	"slices"

	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/internal/masked"
	"github.com/ixstore/ixstore/internal/parallel"
)

// A rowPage is some rows, and the positions of those that are sampled.
type rowPage struct {
	rows      []uint16
	positions []uint64
}

// pagedRows is a rowSource whose rows come a page at a time: from an input, or from a tape.
type pagedRows struct {
	pages  pageSource
	unread rowPage
}

type pageSource interface {
	// nextPage returns a page that is valid until the next call.
	nextPage() (rowPage, error)
	close()
}

func (r *pagedRows) close() { r.pages.close() }

func (r *pagedRows) read(rows []uint16, positions []uint64) (_ []uint64, err error) {
	for len(rows) > 0 {
		if len(r.unread.rows) == 0 {
			if r.unread, err = r.pages.nextPage(); err != nil {
				return nil, err
			}
		}
		n := copy(rows, r.unread.rows)
		if len(r.unread.positions) > 0 {
			sampled := countSampled(rows[:n])
			positions = append(positions, r.unread.positions[:sampled]...)
			r.unread.positions = r.unread.positions[sampled:]
		}
		rows = rows[n:]
		r.unread.rows = r.unread.rows[n:]
	}
	return positions, nil
}

// countSampled takes at most blockRows.
func countSampled(rows []uint16) (n int) {
	var sampled blockMask
	masked.HasBits(sampled[:], rows, rowSampled)
	for _, word := range sampled {
		n += bits.OnesCount64(word)
	}
	return n
}

// inputPages reads one direction of an input.
type inputPages struct {
	*input
	side  bidi.Side
	flags bool
	ahead parallel.ReadAhead[inputPage]
}

type inputPage struct {
	rowPage
	number uint64
	err    error
}

func openInput(in *input, request rowRequest) rowSource {
	pages := &inputPages{input: in, side: request.side, flags: request.flags}
	var next uint64
	pages.ahead = parallel.ReadAhead[inputPage]{
		Pool:  request.pool,
		Depth: request.depth,
		Fill: func(p *inputPage) bool {
			p.number = next
			next++
			return p.number<<in.PageBits < in.Rows
		},
		Work: func(p *inputPage) { p.err = pages.decode(&p.rowPage, p.number) },
	}
	return &pagedRows{pages: pages}
}

func (in *inputPages) close() { in.ahead.Close() }

func (in *inputPages) nextPage() (rowPage, error) {
	p := in.ahead.Next()
	if p == nil {
		return rowPage{}, in.Damaged("a merge finds more rows than it has")
	}
	return p.rowPage, p.err
}

func (in *inputPages) decode(into *rowPage, number uint64) error {
	page, err := in.BWTPage(in.side, number)
	if err != nil {
		return err
	}
	rows := page.AppendSymbols(into.rows[:0])
	// Symbols keep their order, so if the last is the same in the output, all are.
	if last := len(in.symbols) - 1; int(in.symbols[last]) != last {
		for i, symbol := range rows {
			rows[i] = in.symbols[symbol]
		}
	}
	*into = rowPage{rows: rows, positions: into.positions[:0]}
	if in.flags {
		return in.addFlags(into, number)
	}
	return nil
}

func (in *inputPages) addFlags(page *rowPage, number uint64) error {
	first := number << in.PageBits
	count := uint64(len(page.rows))
	if drop := in.drop[in.side]; drop != nil {
		for dropped := range drop.In(first, first+count) {
			page.rows[dropped-first] |= rowDropped
		}
	}
	if in.side == bidi.Right {
		return nil
	}

	samples, err := in.SamplesPage(number)
	if err != nil {
		return err
	}
	for i, position := range samples.All() {
		page.rows[i] |= rowSampled
		page.positions = append(page.positions, in.firstPosition+position)
	}
	return in.EachDead(first, count, func(dead uint64) { page.rows[dead-first] |= rowDead })
}

// spilledPageRows makes a page on a tape about as large as the buffer that it is read through.
const spilledPageRows = tapeBufferBytes / 2

// spill copies all rows of a source to a tape, and closes the source.
func spill(ctx context.Context, to *tape, source rowSource, count uint64) (rowSource, error) {
	defer source.close()
	copied, err := to.record(func(w *bufio.Writer) error {
		var page rowPage
		for left := count; left > 0; left -= uint64(len(page.rows)) {
			if err := cmp.Or(readPage(source, &page, int(min(left, spilledPageRows))), ctx.Err()); err != nil {
				return err
			}
			if err := cmp.Or(writeNumbers(w, page.rows), writeNumbers(w, page.positions)); err != nil {
				return err
			}
		}
		return nil
	})
	return &pagedRows{pages: &spilledPages{from: copied.open(), left: count}}, err
}

// spilledPages reads what spill has written.
type spilledPages struct {
	from *bufio.Reader
	left uint64 // rows
	page rowPage
}

func (*spilledPages) close() {}

func (s *spilledPages) nextPage() (_ rowPage, err error) {
	if s.left == 0 {
		return rowPage{}, scratchError(io.ErrUnexpectedEOF)
	}
	s.page.rows, err = readNumbers(s.from, s.page.rows, int(min(s.left, spilledPageRows)))
	if err != nil {
		return rowPage{}, err
	}
	s.left -= uint64(len(s.page.rows))
	s.page.positions, err = readNumbers(s.from, s.page.positions, countSampled(s.page.rows))
	return s.page, err
}

func writeNumbers[T number](w io.Writer, numbers []T) error {
	_, err := w.Write(asBytes(numbers))
	return err
}

// readNumbers returns the next n numbers, in the given memory if they fit.
func readNumbers[T number](r io.Reader, memory []T, n int) ([]T, error) {
	numbers := slices.Grow(memory[:0], n)[:n]
	_, err := io.ReadFull(r, asBytes(numbers))
	return numbers, scratchError(err)
}
