package rankselect

import (
	"encoding/binary"
	"slices"
	"sync"

	"github.com/ixstore/ixstore/internal/masked"
	"github.com/ixstore/ixstore/internal/pagebuf"
)

// This file turns all symbols of a page into the digits of its nodes, and back.

// A scratch is the memory for that.
type scratch struct {
	lo, hi, mask [MaxRows / 64]uint64
	// symbols has those of the nodes below the root.
	symbols [(maxDepth - 1) * MaxRows]uint16
}

var spareScratch = sync.Pool{New: func() any { return new(scratch) }}

// spell returns the digits of all nodes. Each node hands the symbols that go
// deeper on to its children.
func spell(nodes [][4]child, symbols []uint16, counts []int) []byte {
	// The planes of a node are the symbols under it whose digit has its low bit set, and its high bit.
	type summary struct {
		rows          int
		below, lo, hi masked.Set
		symbols       []uint16
	}
	summaries := make([]summary, len(nodes))
	size := 0
	for n := len(nodes) - 1; n >= 0; n-- {
		s := &summaries[n]
		for digit, c := range nodes[n] {
			var below masked.Set
			if c.isLeaf() {
				below.Add(c.index())
				s.rows += counts[c.index()]
			} else if c != 0 {
				below = summaries[c.index()].below
				s.rows += summaries[c.index()].rows
			}
			for i, members := range below {
				s.below[i] |= members
				s.lo[i] |= members * uint64(digit&1)
				s.hi[i] |= members * uint64(digit>>1)
			}
		}
		size += masked.Words(s.rows) * 16
	}

	space := spareScratch.Get().(*scratch)
	defer spareScratch.Put(space)
	free := space.symbols[:]
	out := pagebuf.New(size)
	summaries[0].symbols = symbols
	for n, node := range nodes {
		s := &summaries[n]
		words := masked.Words(len(s.symbols))
		masked.Test(space.lo[:words], s.symbols, &s.lo)
		masked.Test(space.hi[:words], s.symbols, &s.hi)
		for w := range words {
			out = binary.LittleEndian.AppendUint64(out, space.lo[w])
			out = binary.LittleEndian.AppendUint64(out, space.hi[w])
		}
		for digit, c := range node {
			if c.isLeaf() || c == 0 {
				continue
			}
			for w := range words {
				space.mask[w] = word{space.lo[w], space.hi[w]}.match(uint(digit))
			}
			below := &summaries[c.index()]
			below.symbols = free[:below.rows]
			free = free[below.rows:]
			masked.Compress(below.symbols, space.mask[:words], s.symbols)
		}
	}
	return out
}

// AppendSymbols appends all symbols of the page to dst, many times faster than
// Access would.
func (p *Page) AppendSymbols(dst []uint16) []uint16 {
	if p.empty() {
		return dst
	}
	space := spareScratch.Get().(*scratch)
	defer spareScratch.Put(space)
	n := len(dst)
	dst = slices.Grow(dst, p.rows)[:n+p.rows]
	p.unpack(0, dst[n:], space.mask[:], space.symbols[:])
	for _, r := range p.rare {
		dst[n+int(r.Row)] = r.Symbol
	}
	return dst
}

// unpack fills out with the symbols of a node, a digit at a time. The other arguments are scratch memory.
func (p *Page) unpack(node child, out []uint16, mask []uint64, free []uint16) {
	var totals [4]uint
	p.ranks(uint(node.value()), uint(len(out)), &totals)
	for digit, c := range &p.nodes[node.index()] {
		if totals[digit] == 0 {
			continue
		}
		below := free[:0]
		if !c.isLeaf() {
			below = free[:totals[digit]]
			p.unpack(c, below, mask, free[len(below):])
		}
		p.match(mask[:masked.Words(len(out))], node, len(out), uint(digit))
		if c.isLeaf() {
			masked.Fill(out, mask, c.index())
		} else {
			masked.Expand(out, mask, below)
		}
	}
}

// match sets a bit of mask for each of a node's rows that has a digit.
func (p *Page) match(mask []uint64, node child, rows int, digit uint) {
	if p.isRuns {
		matchRuns(mask, &p.lines[node.value()], rows, digit)
		return
	}
	// A line has three words.
	for w, l := 0, p.lines[node.value():]; w < len(mask); w, l = w+3, l[1:] {
		for i := range min(3, len(mask)-w) {
			mask[w+i] = l[0].words[i].match(digit)
		}
	}
}
