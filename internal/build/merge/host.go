package merge

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/rankselect"
)

// buildHost reads a node's BWT into pages whose Occ is the LF mapping. They lie in the given
// memory, as far as that goes.
func (m *merger) buildHost(ctx context.Context, n *node, side bidi.Side, memory []uint64) (rankselect.Pages, error) {
	pageRows := m.work.Settings.PageRows()
	// The row past the end has a page too.
	pages := rankselect.Pages{Slots: make([]atomic.Pointer[rankselect.Page], n.rows/pageRows+1), Bits: uint(m.work.Settings.PageBits)}
	source, err := m.openRows(ctx, n, side, symbolsOnly)
	if err != nil {
		return pages, err
	}
	counts := m.countsOf(n)
	cArray := codec.Header{Counts: counts}.CArray()
	b := &hostBuilder{source: source, pages: pages, rows: n.rows, before: cArray[:len(counts):len(counts)], memory: memory}
	ends := slices.Clone(cArray[1:])

	g, ctx := errgroup.WithContext(ctx)
	for range min(m.threads, len(pages.Slots)) {
		g.Go(func() error {
			symbols := make([]uint16, min(pageRows, n.rows))
			for more := true; more; {
				var err error
				more, err = b.buildNext(symbols)
				if err := cmp.Or(err, ctx.Err()); err != nil {
					return err
				}
				m.progress.advance(uint64(len(symbols)))
			}
			return nil
		})
	}
	err = g.Wait()
	// Otherwise a rank could lie past the last row.
	if err == nil && !slices.Equal(b.before, ends) {
		err = n.inputs[0].Damaged("its BWT, or that of a neighbour, does not have the letters that its header counts")
	}
	return pages, err
}

// countsOf returns how often each of the output's symbols occurs in a node.
func (m *merger) countsOf(n *node) []uint64 {
	counts := make([]uint64, len(m.header.Letters)+1)
	for _, in := range n.inputs {
		for symbol, count := range in.Header.Counts {
			counts[in.symbols[symbol]] += count
		}
	}
	return counts
}

// A hostBuilder lets threads take turns at reading the rows of a page, and then build their pages
// side by side.
type hostBuilder struct {
	pages rankselect.Pages
	rows  uint64

	reading  sync.Mutex
	source   rowSource
	block    [blockRows]row
	nextPage uint64
	before   []uint64 // the LF mapping of each symbol at the start of that page

	allocating sync.Mutex
	memory     []uint64
}

// buildNext reports false if no page is left.
func (b *hostBuilder) buildNext(symbols []uint16) (bool, error) {
	number, symbols, before, err := b.readNext(symbols)
	if before == nil || err != nil {
		return false, err
	}
	form, _, err := rankselect.Shape(symbols, before)
	if err != nil {
		return false, err
	}
	form.Memory = b.allocate
	page, _, err := rankselect.NewPage(form)
	b.pages.Slots[number].Store(page)
	return true, err
}

func (b *hostBuilder) readNext(buffer []uint16) (number uint64, symbols []uint16, before []uint64, err error) {
	b.reading.Lock()
	defer b.reading.Unlock()
	number = b.nextPage
	if number == uint64(len(b.pages.Slots)) {
		return number, nil, nil, nil
	}
	b.nextPage++
	symbols = buffer[:min(1<<b.pages.Bits, b.rows-number<<b.pages.Bits)]

	// A BWT is full of runs, so several tables keep successive increments from waiting for each other.
	var counts [4][rowSymbol + 1]uint32
	for run := range slices.Chunk(symbols, blockRows) {
		if err := b.source.read(b.block[:len(run)]); err != nil {
			b.nextPage = uint64(len(b.pages.Slots))
			return number, nil, nil, err
		}
		for i, r := range b.block[:len(run)] {
			run[i] = uint16(r)
			counts[i&3][r&rowSymbol]++
		}
	}
	before = slices.Clone(b.before)
	for symbol := range b.before {
		b.before[symbol] += uint64(counts[0][symbol] + counts[1][symbol] + counts[2][symbol] + counts[3][symbol])
	}
	return number, symbols, before, nil
}

// allocate returns zeroed words that start at a cache line, or nil if the memory is used up.
func (b *hostBuilder) allocate(words int) []uint64 {
	const lineWords = 8
	b.allocating.Lock()
	defer b.allocating.Unlock()
	size := (words + lineWords - 1) / lineWords * lineWords
	if size > len(b.memory) {
		return nil
	}
	taken := b.memory[:words:words]
	b.memory = b.memory[size:]
	clear(taken)
	return taken
}
