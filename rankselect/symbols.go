package rankselect

import (
	"math/bits"
	"slices"
)

// AppendSymbols appends all symbols of the page to dst, many times faster than
// Access would.
func (p *Page) AppendSymbols(dst []uint16) []uint16 {
	if p.empty() {
		return dst
	}
	n := len(dst)
	dst = slices.Grow(dst, p.rows)[:n+p.rows]
	p.unpack(0, dst[n:])
	for _, r := range p.rare {
		dst[n+int(r.Row)] = r.Symbol
	}
	return dst
}

// unpack fills out with the symbols of a node. It writes the leaves for every
// row, and then lets each inner child overwrite the rows of its digit.
func (p *Page) unpack(node child, out []uint16) {
	lines, children := p.lines[node.value():], &p.nodes[node.index()]
	// pairs spells two rows at once, from their two low and two high bits.
	var pairs [16][2]uint16
	for i := range pairs {
		pairs[i] = [2]uint16{children[i&1|i>>1&2].index(), children[i>>1&1|i>>2&2].index()}
	}
	for w := 0; w*64 < len(out); w++ {
		x := lines[w/3].words[w%3]
		var buf [64]uint16
		for i := 0; i < 64; i += 2 {
			*(*[2]uint16)(buf[i:]) = pairs[x.lo&3|x.hi&3<<2]
			x.lo, x.hi = x.lo>>2, x.hi>>2
		}
		copy(out[w*64:], buf[:])
	}
	var totals [4]uint
	p.ranks(uint(node.value()), uint(len(out)), &totals)
	for d, c := range children {
		if c.isLeaf() || totals[d] == 0 {
			continue
		}
		below := make([]uint16, totals[d])
		p.unpack(c, below)
		for w, next := 0, 0; next < len(below); w++ {
			for m := lines[w/3].words[w%3].match(uint(d)); m != 0 && next < len(below); m &= m - 1 {
				out[w*64+bits.TrailingZeros64(m)] = below[next]
				next++
			}
		}
	}
}
