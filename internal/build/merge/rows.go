package merge

import (
	"bufio"
	"context"
	"math/bits"
	"slices"

	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/internal/masked"
	"github.com/ixstore/ixstore/internal/parallel"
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
	// close waits for the pages that are being read ahead.
	close()
}

// A rowRequest says how to read the rows of a node.
type rowRequest struct {
	side  bidi.Side
	flags bool // a host needs only the symbols of its rows
	pool  *parallel.Pool
	depth int // how many pages of each input may be in memory
}

// pagesAtOnce returns how many pages of each of a node's inputs there are memory and threads for.
// Two more pipelines take their rows on, and hold as many pages.
func (m *merger) pagesAtOnce(n *node) int {
	const perThread = 2
	pipelines := 2 * 4 * int64(m.work.Settings.PageRows())
	return int(min(m.limits.OpenBytes/(n.openBytes+pipelines), perThread*int64(m.work.Threads)))
}

// openRows starts reading a node whose interleavings are known. If there is no memory for a page
// of each of its inputs, it first copies hosts to the tape, from which they take a small buffer.
func (m *merger) openRows(ctx context.Context, n *node, request rowRequest) (rowSource, error) {
	if n.host == nil {
		return openInput(n.inputs[0], request), nil
	}
	host, err := m.openRows(ctx, n.host, request)
	if err == nil && n.openBytes > m.limits.OpenBytes {
		host, err = spill(ctx, m.tapes[request.side], host, n.host.rows)
	}
	if err != nil {
		return nil, err
	}
	guest, err := m.openRows(ctx, n.guest, request)
	if err != nil {
		return nil, err // The host has read nothing ahead yet.
	}
	return &interleaver{host: host, guest: guest, fromHost: bitReader{from: n.fromHost[request.side].open()}}, nil
}

// readPage fills a page with the next n rows of a source.
func readPage(source rowSource, page *rowPage, n int) (err error) {
	page.rows, page.positions = slices.Grow(page.rows[:0], n)[:n], page.positions[:0]
	for at := 0; at < n && err == nil; at += blockRows {
		page.positions, err = source.read(page.rows[at:min(at+blockRows, n)], page.positions)
	}
	return err
}

// A blockMask has a bit for each row of a block.
type blockMask [blockRows / 64]uint64

// An interleaver deals out the rows of a host and a guest.
type interleaver struct {
	host, guest rowSource
	fromHost    bitReader

	hostRows                      [blockRows]uint16
	hostPositions, guestPositions []uint64
}

func (x *interleaver) close() {
	x.host.close()
	x.guest.close()
}

func (x *interleaver) read(rows []uint16, positions []uint64) (_ []uint64, err error) {
	var ofHost, ofGuest, sampled blockMask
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

	next := [2][]uint64{x.guestPositions, x.hostPositions}
	if len(next[0]) == 0 || len(next[1]) == 0 {
		return append(append(positions, next[0]...), next[1]...), nil
	}
	masked.HasBits(sampled[:], rows, rowSampled)
	var taken [2]int
	for w, word := range sampled {
		for ; word != 0; word &= word - 1 {
			from := ofHost[w] >> bits.TrailingZeros64(word) & 1
			positions = append(positions, next[from][taken[from]])
			taken[from]++
		}
	}
	return positions, nil
}

// A bitReader reads words, lowest bit first.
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
