package merge

import (
	"cmp"
	"context"
	"slices"
	"sync/atomic"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/internal/mem"
	"github.com/ixstore/ixstore/internal/pagebuf"
	"github.com/ixstore/ixstore/internal/parallel"
	"github.com/ixstore/ixstore/rankselect"
)

// buildHost reads a node's BWT into pages whose Occ is the LF mapping. They lie in the given
// memory, as far as that goes.
func (m *merger) buildHost(ctx context.Context, n *node, side bidi.Side, memory []uint64) (rankselect.Pages, error) {
	pageRows := m.work.Settings.PageRows()
	// The row past the end has a page too.
	pages := rankselect.Pages{Slots: make([]atomic.Pointer[rankselect.Page], n.rows/pageRows+1), Bits: uint(m.work.Settings.PageBits)}
	pool := parallel.NewPool(m.threads-1, m.pagesAtOnce(n))
	source, err := m.openRows(ctx, n, rowRequest{side: side, pool: pool, depth: m.pagesAtOnce(n)})
	if err != nil {
		return pages, err
	}
	defer source.close()
	counts := m.countsOf(n)
	cArray := codec.Header{Counts: counts}.CArray()
	b := &hostBuilder{pages: pages, before: slices.Clone(cArray[:len(counts)]), zeros: make([]uint64, len(counts)), memory: memory}
	b.shaping = parallel.Pipeline[hostPage]{Pool: pool, Work: b.shape, Use: b.startBuilding}
	b.building = parallel.Pipeline[hostPage]{Pool: pool, Work: b.build, Use: func(p *hostPage) { b.err = cmp.Or(b.err, p.err) }}

	for number := uint64(0); number < uint64(len(pages.Slots)) && cmp.Or(err, b.err) == nil; number++ {
		rows := min(pageRows, n.rows-number*pageRows)
		b.shaping.Add(func(p *hostPage) {
			p.number = number
			err = cmp.Or(readPage(source, &p.rowPage, int(rows)), ctx.Err())
		})
		m.progress.advance(hostRowCost * rows)
	}
	b.shaping.Finish()
	b.building.Finish()
	// Otherwise a rank could lie past the last row.
	if err = cmp.Or(err, b.err); err == nil && !slices.Equal(b.before, cArray[1:]) {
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

// A hostBuilder takes each page through two pipelines. The first shapes its wavelet tree and counts
// its symbols. The second builds it, once the counts before it are known.
type hostBuilder struct {
	pages  rankselect.Pages
	zeros  []uint64 // one for each symbol
	before []uint64 // the LF mapping of each symbol after the pages that have been shaped
	err    error

	shaping, building parallel.Pipeline[hostPage]

	memory []uint64
	used   atomic.Int64 // words of it
}

type hostPage struct {
	rowPage
	number uint64
	form   rankselect.Form
	counts []int
	err    error
}

func (b *hostBuilder) shape(p *hostPage) {
	var hasRuns bool
	if p.form, p.counts, hasRuns = rankselect.ShapeRuns(p.rows, b.zeros); !hasRuns {
		p.form, p.counts, p.err = rankselect.Shape(p.rows, b.zeros)
	}
}

func (b *hostBuilder) startBuilding(shaped *hostPage) {
	if b.err = cmp.Or(b.err, shaped.err); b.err != nil {
		return
	}
	b.building.Add(func(p *hostPage) {
		p.number, p.form = shaped.number, shaped.form
		p.form.Before, p.form.Memory = slices.Clone(b.before), b.allocate
	})
	for symbol, count := range shaped.counts {
		b.before[symbol] += uint64(count)
	}
}

func (b *hostBuilder) build(p *hostPage) {
	var page *rankselect.Page
	page, _, p.err = rankselect.NewPage(p.form)
	pagebuf.Recycle(p.form.Digits)
	b.pages.Slots[p.number].Store(page)
}

// allocate returns zeroed words that start at a cache line, or nil if the memory is used up.
func (b *hostBuilder) allocate(words int) []uint64 {
	size := int64(mem.WholeLines(words))
	end := b.used.Add(size)
	if end > int64(len(b.memory)) {
		return nil
	}
	taken := b.memory[end-size:][:words:words]
	clear(taken)
	return taken
}
