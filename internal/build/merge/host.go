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
	"github.com/ixstore/ixstore/internal/mem"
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
	b := &hostBuilder{source: source, pages: pages, rows: n.rows, zeros: make([]uint64, len(counts)), memory: memory}
	b.before = make(chan []uint64, 1)
	b.before <- cArray[:len(counts)]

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
				m.progress.advance(hostRowCost * uint64(len(symbols)))
			}
			return nil
		})
	}
	err = g.Wait()
	// Otherwise a rank could lie past the last row.
	if err == nil && !slices.Equal(<-b.before, cArray[1:]) {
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
	zeros []uint64 // one for each symbol

	reading  sync.Mutex
	source   rowSource
	nextPage uint64
	// before delivers the LF mapping of each symbol at the start of that page, once the thread
	// that has the page before it has counted its symbols.
	before chan []uint64

	allocating sync.Mutex
	memory     []uint64
}

// A turn is one page to build.
type turn struct {
	number        uint64
	symbols       []uint16
	before, after chan []uint64
}

// buildNext reports false if no page is left.
func (b *hostBuilder) buildNext(buffer []uint16) (bool, error) {
	t, err := b.readNext(buffer)
	if t == nil {
		return false, err
	}
	form, counts, err := rankselect.Shape(t.symbols, b.zeros)
	// The next page waits for this, even after a failure.
	form.Before = <-t.before
	after := slices.Clone(form.Before)
	for symbol, count := range counts {
		after[symbol] += uint64(count)
	}
	t.after <- after
	if err != nil {
		return false, err
	}
	form.Memory = b.allocate
	page, _, err := rankselect.NewPage(form)
	b.pages.Slots[t.number].Store(page)
	return true, err
}

func (b *hostBuilder) readNext(buffer []uint16) (*turn, error) {
	b.reading.Lock()
	defer b.reading.Unlock()
	if b.nextPage == uint64(len(b.pages.Slots)) {
		return nil, nil
	}
	t := &turn{number: b.nextPage, before: b.before, after: make(chan []uint64, 1)}
	t.symbols = buffer[:min(1<<b.pages.Bits, b.rows-t.number<<b.pages.Bits)]
	for block := range slices.Chunk(t.symbols, blockRows) {
		if _, err := b.source.read(block, nil); err != nil {
			b.nextPage = uint64(len(b.pages.Slots))
			return nil, err
		}
	}
	b.nextPage++
	b.before = t.after
	return t, nil
}

// allocate returns zeroed words that start at a cache line, or nil if the memory is used up.
func (b *hostBuilder) allocate(words int) []uint64 {
	b.allocating.Lock()
	defer b.allocating.Unlock()
	size := mem.WholeLines(words)
	if size > len(b.memory) {
		return nil
	}
	taken := b.memory[:words:words]
	b.memory = b.memory[size:]
	clear(taken)
	return taken
}
