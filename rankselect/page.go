package rankselect

import (
	"cmp"
	"slices"
	"unsafe"
)

// A Page is an immutable stretch of symbols. It is safe for concurrent use.
// Like a slice, it may panic on a row that is out of range. A nil or zero Page is
// empty, and answers every query with zeros.
type Page struct {
	// The first cache line has all that a rank in a DNA page needs.
	lines       []line
	baseRows    uint32    // one more than rows in a plain DNA page, and otherwise 0
	runBaseRows uint32    // the same for a run-length DNA page, but at most MaxRows
	bases       [4]uint64 // the counts of the last four symbols before the page

	entries []entry // by symbol
	rows    int
	isRuns  bool // its nodes hold runs: see run_line.go
	nodes   [][4]child
	rare    []Rare
	_       [40]byte // the allocator aligns this size to cache lines
}

// An entry has all that a rank of one symbol needs. From its low bits up, path
// is a digit, the first line of the node that it leads to, that node's digit,
// and so on. Line 0 ends it.
type entry struct {
	before uint64
	path   uint64
}

const (
	offsetBits = 11
	offsetMask = 1<<offsetBits - 1
	noPath     = 1 << 63 // the symbol is absent or rare
)

// Rows returns the number of symbols in the page.
func (p *Page) Rows() int {
	if p == nil {
		return 0
	}
	return p.rows
}

func (p *Page) empty() bool { return p == nil || p.rows == 0 }

// Size returns the bytes of memory that the page takes.
func (p Page) Size() int {
	return int(unsafe.Sizeof(p)) + 64*cap(p.lines) + 16*len(p.entries) + 32*len(p.nodes) + 4*len(p.rare)
}

// Occ returns the count of a symbol before a row, for 0 <= row <= Rows. It
// includes the symbol's element of [Form.Before], and is 0 outside the alphabet.
func (p *Page) Occ(symbol uint16, row int) uint64 {
	if p == nil {
		return 0
	}
	if base := uint(symbol) - uint(len(p.entries)-4); base < 4 && uint(row) < uint(p.baseRows) {
		if l := &p.lines[uint(row)/lineRows]; l.counts[0]&hasRare == 0 {
			return p.bases[base] + uint64(l.rank(base, uint(row)%lineRows))
		}
	}
	// This takes the place of the bounds check.
	if int(symbol) >= len(p.entries) {
		return 0
	}
	e := p.entries[symbol]
	if e.path == noPath {
		n := e.before
		for _, r := range p.rareIn(0, uint(row)) {
			if r.Symbol == symbol {
				n++
			}
		}
		return n
	}
	if p.isRuns {
		return p.occInRuns(e, uint(row))
	}
	at, first := uint(row), uint(0)
	for path := uint(e.path); ; path >>= 2 + offsetBits {
		l := &p.lines[first+at/lineRows]
		rank := l.rank(path&3, at%lineRows)
		if l.counts[path&3]&hasRare != 0 {
			rank -= p.rareInWord(at)
		}
		if at, first = rank, path>>2&offsetMask; first == 0 {
			return e.before + uint64(at)
		}
	}
}

// Access returns the symbol at a row, and its Occ there.
func (p *Page) Access(row int) (symbol uint16, occ uint64) {
	if p.empty() {
		return 0, 0
	}
	if p.isRuns {
		return p.accessInRuns(uint(row))
	}
	at, c := uint(row), child(0)
	for {
		l := &p.lines[uint(c.value())+at/lineRows]
		digit := l.digit(at % lineRows)
		if l.counts[digit]&hasRare != 0 {
			symbol = uint16(len(p.entries) - 4)
			if r := p.rareIn(at, at+1); len(r) > 0 {
				symbol = r[0].Symbol
			}
			return symbol, p.Occ(symbol, row)
		}
		at, c = l.rank(digit, at%lineRows), p.nodes[c.index()][digit]
		if c.isLeaf() {
			return c.index(), c.value() + uint64(at)
		}
	}
}

// rareIn returns the side list's part for rows [from, to).
func (p *Page) rareIn(from, to uint) []Rare {
	compare := func(r Rare, row uint) int { return cmp.Compare(uint(r.Row), row) }
	i, _ := slices.BinarySearchFunc(p.rare, from, compare)
	j, _ := slices.BinarySearchFunc(p.rare[i:], to, compare)
	return p.rare[i : i+j]
}

// rareInWord returns by how much a popcount overrates digit 0 at a row.
func (p *Page) rareInWord(row uint) uint { return uint(len(p.rareIn(row&^63, row))) }

// ranks counts all four digits of the node that starts at the given line.
func (p *Page) ranks(first, at uint, r *[4]uint) {
	if p.isRuns {
		*r, _ = p.rankRun(first, at)
		return
	}
	l := &p.lines[first+at/lineRows]
	l.ranks(at%lineRows, r)
	if l.counts[0]&hasRare != 0 {
		r[0] -= p.rareInWord(at)
	}
}

// A Character is a symbol with its Occ at both ends of a range of rows.
type Character struct {
	Symbol   uint16
	From, To uint64
}

// Characters is the thesis's getCharacters: it appends the symbols that occur
// in rows [from, to), in no fixed order. It visits only the nodes above them.
func (p *Page) Characters(from, to int, dst []Character) []Character {
	if p.empty() {
		return dst
	}
	dst = p.descend(0, uint(from), uint(to), dst)
	if len(p.rare) == 0 {
		return dst
	}
	first := len(dst)
	for _, r := range p.rareIn(uint(from), uint(to)) {
		if !slices.ContainsFunc(dst[first:], func(c Character) bool { return c.Symbol == r.Symbol }) {
			dst = append(dst, Character{r.Symbol, p.Occ(r.Symbol, from), p.Occ(r.Symbol, to)})
		}
	}
	return dst
}

func (p *Page) descend(node child, from, to uint, dst []Character) []Character {
	var a, b [4]uint
	p.ranks(uint(node.value()), from, &a)
	p.ranks(uint(node.value()), to, &b)
	for d, c := range &p.nodes[node.index()] {
		switch {
		case a[d] >= b[d]:
		case c.isLeaf():
			dst = append(dst, Character{c.index(), c.value() + uint64(a[d]), c.value() + uint64(b[d])})
		default:
			dst = p.descend(c, a[d], b[d], dst)
		}
	}
	return dst
}

// Bounds is the thesis's getBounds: it returns how many symbols in rows
// [from, to) are smaller than the given one, and how many are greater. A Huffman
// code does not keep the symbols' order, so it costs as much as Characters.
func (p *Page) Bounds(symbol uint16, from, to int) (smaller, greater int) {
	var buf [16]Character
	for _, c := range p.Characters(from, to, buf[:0]) {
		if c.Symbol < symbol {
			smaller += int(c.To - c.From)
		} else if c.Symbol > symbol {
			greater += int(c.To - c.From)
		}
	}
	return smaller, greater
}

// OccAll sets occ[s] to Occ(s, row) for every symbol s that occ has room for.
func (p *Page) OccAll(row int, occ []uint64) {
	if p == nil {
		return
	}
	occ = occ[:min(len(occ), len(p.entries))]
	for s := range occ {
		occ[s] = p.entries[s].before
	}
	var buf [64]Character
	for _, c := range p.Characters(0, row, buf[:0]) {
		if int(c.Symbol) < len(occ) {
			occ[c.Symbol] = c.To
		}
	}
}
