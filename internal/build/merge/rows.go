package merge

import (
	"bufio"
	"cmp"
	"context"
	"encoding/binary"
	"math/bits"

	"github.com/ixstore/ixstore/internal/bidi"
)

// A row travels as one number: its symbol in the output's alphabet, flags for what must go with
// it, and its position if it is sampled. Few rows have a flag, so most pass straight through.
type row uint64

const (
	rowSymbol     = 1<<9 - 1 // the bits of the symbol
	rowSampled    = 1 << 9
	rowDead       = 1 << 10
	rowDropped    = 1 << 11
	positionShift = 12
)

// blockRows is the most rows that are read at once: few enough to stay in the processor's cache.
const blockRows = 1024

// A rowSource reads the rows of a node in order.
type rowSource interface {
	// read fills rows, which are at most blockRows.
	read(rows []row) error
}

// A host needs only the symbols of its rows.
const withFlags, symbolsOnly = true, false

// openRows starts reading a node whose interleavings are known. If there is no memory for a page
// of each of its inputs, it first copies hosts to the tape, from which they take a small buffer.
func (m *merger) openRows(ctx context.Context, n *node, side bidi.Side, flags bool) (rowSource, error) {
	if n.host == nil {
		return &inputRows{input: n.inputs[0], side: side, flags: flags}, nil
	}
	host, err := m.openRows(ctx, n.host, side, flags)
	if err == nil && n.openBytes > m.limits.OpenBytes {
		host, err = spill(ctx, m.tapes[side], host, n.host.rows)
	}
	if err != nil {
		return nil, err
	}
	guest, err := m.openRows(ctx, n.guest, side, flags)
	return &interleaver{host: host, guest: guest, fromHost: bitReader{from: n.fromHost[side].open()}}, err
}

// An interleaver deals out the rows of a host and a guest.
type interleaver struct {
	host, guest rowSource
	fromHost    bitReader
	hostRows    [blockRows + 1]row
}

func (x *interleaver) read(rows []row) error {
	var words [blockRows / 64]uint64
	fromHost := 0
	for at := 0; at < len(rows); at += 64 {
		word, err := x.fromHost.take(min(len(rows)-at, 64))
		if err != nil {
			return err
		}
		words[at/64] = word
		fromHost += bits.OnesCount64(word)
	}
	// The guest's rows go to the end, from where each moves down to its place.
	if err := x.host.read(x.hostRows[:fromHost]); err != nil {
		return err
	}
	if err := x.guest.read(rows[fromHost:]); err != nil {
		return err
	}

	nextHost := 0
	for at := 0; nextHost < fromHost; at += 64 {
		word := words[at/64]
		end := min(at+64, len(rows))
		if word == 0 {
			copy(rows[at:end], rows[at+fromHost-nextHost:])
			continue
		}
		// Which comes next is unpredictable, so the loop has no branch on it. It reads the next
		// row of both, and picks one with a mask.
		for i := at; i < end; i++ {
			guest := rows[min(i+fromHost-nextHost, len(rows)-1)]
			rows[i] = guest ^ (guest^x.hostRows[nextHost])&-row(word&1)
			nextHost += int(word & 1)
			word >>= 1
		}
	}
	return nil
}

// A bitReader reads little-endian words, lowest bit first.
type bitReader struct {
	from *bufio.Reader
	word uint64
	left int // bits in it
}

// take returns the next 1 to 64 bits.
func (r *bitReader) take(n int) (uint64, error) {
	taken := r.word
	if n <= r.left {
		r.word >>= n
		r.left -= n
		return taken & (1<<n - 1), nil
	}
	next, err := readWord(r.from)
	taken |= next << r.left
	r.word = next >> (n - r.left)
	r.left += 64 - n
	return taken & (1<<n - 1), err
}

// inputRows reads one direction of an input.
type inputRows struct {
	*input
	side  bidi.Side
	flags bool

	nextPage  uint64
	page      []uint16 // the output's symbols, with flags
	unread    []uint16 // the end of that
	positions []uint64 // of the page's sampled rows
	sampled   int      // how many of those have been read
}

func (r *inputRows) read(rows []row) error {
	for len(rows) > 0 {
		if len(r.unread) == 0 {
			if err := r.readPage(); err != nil {
				return err
			}
		}
		n := min(len(rows), len(r.unread))
		for i, symbol := range r.unread[:n] {
			rows[i] = row(symbol)
			if symbol&rowSampled != 0 {
				rows[i] |= row(r.positions[r.sampled]) << positionShift
				r.sampled++
			}
		}
		rows = rows[n:]
		r.unread = r.unread[n:]
	}
	return nil
}

func (r *inputRows) readPage() error {
	number := r.nextPage
	r.nextPage++
	if number<<r.PageBits >= r.Rows {
		return r.Damaged("a merge finds more rows than it has")
	}
	page, err := r.BWTPage(r.side, number)
	if err != nil {
		return err
	}
	r.page = page.AppendSymbols(r.page[:0])
	r.unread = r.page
	for i, symbol := range r.page {
		r.page[i] = r.symbols[symbol]
	}
	if r.flags {
		return r.addFlags(number)
	}
	return nil
}

func (r *inputRows) addFlags(number uint64) error {
	first := number << r.PageBits
	count := uint64(len(r.page))
	if drop := r.drop[r.side]; drop != nil {
		for dropped := range drop.In(first, first+count) {
			r.page[dropped-first] |= rowDropped
		}
	}
	if r.side == bidi.Right {
		return nil
	}

	samples, err := r.SamplesPage(number)
	if err != nil {
		return err
	}
	r.positions = r.positions[:0]
	r.sampled = 0
	for i, position := range samples.All() {
		r.page[i] |= rowSampled
		r.positions = append(r.positions, r.firstPosition+position)
	}
	return r.EachDead(first, count, func(dead uint64) { r.page[dead-first] |= rowDead })
}

// spill copies all rows of a source to a tape, as varints.
func spill(ctx context.Context, to *tape, source rowSource, count uint64) (rowSource, error) {
	copied, err := to.record(func(w *bufio.Writer) error {
		block := make([]row, blockRows)
		var encoded []byte
		for at := uint64(0); at < count; at += blockRows {
			rows := block[:min(blockRows, count-at)]
			if err := cmp.Or(source.read(rows), ctx.Err()); err != nil {
				return err
			}
			encoded = encoded[:0]
			for _, r := range rows {
				encoded = binary.AppendUvarint(encoded, uint64(r))
			}
			if _, err := w.Write(encoded); err != nil {
				return err
			}
		}
		return nil
	})
	return spilledRows{copied.open()}, err
}

type spilledRows struct{ from *bufio.Reader }

func (s spilledRows) read(rows []row) error {
	for i := range rows {
		r, err := binary.ReadUvarint(s.from)
		if err != nil {
			return scratchError(err)
		}
		rows[i] = row(r)
	}
	return nil
}
