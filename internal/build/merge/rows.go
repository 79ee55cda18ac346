package merge

import (
	"bufio"
	"context"
	"math/bits"

	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/internal/masked"
)

// A row travels as 16 bits: its symbol in the output's alphabet, and flags for what must go with
// it. Few rows have a flag, so most pass straight through.
const (
	rowSymbol  = 1<<9 - 1 // the bits of the symbol
	rowSampled = 1 << 9
	rowDead    = 1 << 10
	rowDropped = 1 << 11
)

// blockRows is the most rows that are read at once: few enough to stay in the processor's cache.
const blockRows = 4096

// A rowSource reads the rows of a node in order.
type rowSource interface {
	// read fills rows, which are at most blockRows, and appends the position of each sampled one.
	read(rows []uint16, positions []uint64) ([]uint64, error)
}

// A host needs only the symbols of its rows.
const withFlags, symbolsOnly = true, false

// openRows starts reading a node whose interleavings are known. If there is no memory for a page
// of each of its inputs, it first copies hosts to the tape, from which they take a small buffer.
func (m *merger) openRows(ctx context.Context, n *node, side bidi.Side, flags bool) (rowSource, error) {
	if n.host == nil {
		pages := &inputPages{input: n.inputs[0], side: side, flags: flags}
		return &pagedRows{readPage: pages.readPage}, nil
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

	hostRows                      [blockRows]uint16
	hostPositions, guestPositions []uint64
}

func (x *interleaver) read(rows []uint16, positions []uint64) (_ []uint64, err error) {
	var ofHost, ofGuest [blockRows / 64]uint64
	hostCount := 0
	for w := range masked.Words(len(rows)) {
		ofHost[w], err = x.fromHost.take(min(len(rows)-64*w, 64))
		if err != nil {
			return nil, err
		}
		ofGuest[w] = ^ofHost[w]
		hostCount += bits.OnesCount64(ofHost[w])
	}
	x.hostPositions, err = x.host.read(x.hostRows[:hostCount], x.hostPositions[:0])
	if err != nil {
		return nil, err
	}
	// The guest's rows go to the end, from where each moves down to its place.
	x.guestPositions, err = x.guest.read(rows[hostCount:], x.guestPositions[:0])
	if err != nil {
		return nil, err
	}
	masked.Expand(rows, ofGuest[:], rows[hostCount:])
	masked.Expand(rows, ofHost[:], x.hostRows[:hostCount])

	// Once either side has no sample left, the rest are in order.
	host, guest := x.hostPositions, x.guestPositions
	for i := 0; len(host) > 0 && len(guest) > 0; i++ {
		switch {
		case rows[i]&rowSampled == 0:
		case ofHost[i/64]>>(i%64)&1 != 0:
			positions = append(positions, host[0])
			host = host[1:]
		default:
			positions = append(positions, guest[0])
			guest = guest[1:]
		}
	}
	return append(append(positions, host...), guest...), nil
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
