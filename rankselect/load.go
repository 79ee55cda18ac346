package rankselect

import (
	"encoding/binary"
	"errors"
	"slices"
	"unsafe"
)

// NewPage builds the page that f describes, and returns it with the count of
// each symbol. It derives every count from the digits or runs, so whatever f holds, the
// result is an error or a consistent page. It keeps none of f's memory.
func NewPage(f Form) (*Page, []int, error) {
	sigma := len(f.Before)
	if f.Rows < 0 || f.Rows > MaxRows || sigma > MaxSymbols || len(f.Depths) != sigma || len(f.Digits) > maxDepth*MaxRows/4+MaxSymbols*16 {
		return nil, nil, errors.New("its sizes are out of range")
	}
	var treeMemory [usualNodes][4]child
	nodes, err := canonicalTree(f.Depths, treeMemory[:])
	if err != nil {
		return nil, nil, err
	}
	if slices.ContainsFunc(f.Before, func(n uint64) bool { return n > maxCount }) {
		return nil, nil, errors.New("a count is out of range")
	}
	if len(f.Runs) > 0 {
		return f.newRunPage(nodes)
	}
	// Each node needs room for a rank at its very end.
	p := f.newPage(len(f.Digits)/48+len(nodes), len(nodes))
	copy(p.nodes, nodes)
	if isDNA(f.Depths) {
		p.baseRows, p.bases = uint32(f.Rows)+1, [4]uint64(f.Before[sigma-4:])
	}
	for s, n := range f.Before {
		p.entries[s] = entry{before: n, path: noPath}
	}
	counts := make([]int, sigma)
	for i, r := range f.Rare {
		if p.baseRows == 0 || int(r.Row) >= f.Rows || int(r.Symbol) >= sigma-4 || i > 0 && r.Row <= f.Rare[i-1].Row {
			return nil, nil, errors.New("its side list is malformed")
		}
		counts[r.Symbol]++
	}
	if err := p.loadNodes(f.Digits, counts); err != nil {
		return nil, nil, err
	}
	return p, counts, nil
}

// usualNodes is more nodes than a code of 257 symbols needs.
const usualNodes = 96

// newPage returns a page with zeroed entries and nodes, and room for some lines. All three
// lie in f.Memory if that has any, which leaves the garbage collector little to do.
func (f *Form) newPage(lines, nodes int) *Page {
	p := &Page{rare: slices.Clone(f.Rare), rows: f.Rows}
	const (
		lineWords  = int(unsafe.Sizeof(line{}) / 8)
		entryWords = int(unsafe.Sizeof(entry{}) / 8)
		nodeWords  = int(unsafe.Sizeof([4]child{}) / 8)
	)
	symbols := len(f.Before)
	entriesAt := lines * lineWords
	nodesAt := entriesAt + symbols*entryWords
	size := nodesAt + nodes*nodeWords
	var words []uint64
	if f.Memory != nil {
		words = f.Memory(size)
	}
	if len(words) != size {
		// Growing a slice shows in its capacity what the allocator has rounded it up to.
		p.lines = slices.Grow([]line(nil), lines)
		p.entries = make([]entry, symbols)
		p.nodes = make([][4]child, nodes)
		return p
	}
	p.lines = unsafe.Slice((*line)(unsafe.Pointer(&words[0])), lines)[:0]
	p.entries = unsafe.Slice((*entry)(unsafe.Pointer(&words[entriesAt])), symbols)
	p.nodes = unsafe.Slice((*[4]child)(unsafe.Pointer(&words[nodesAt])), nodes)
	return p
}

// loadNodes fills in the lines, the entries and the values of the children.
func (p *Page) loadNodes(digits []byte, counts []int) error {
	type place struct {
		rows  int
		path  uint64 // the way to this node
		shift uint   // the bits of path in use
	}
	var memory [usualNodes]place
	places := slices.Grow(memory[:0], len(p.nodes))[:len(p.nodes)]
	places[0].rows = p.rows
	nextLine := p.rows/lineRows + 1
	for n := range p.nodes {
		at := places[n]
		size := (at.rows + 63) / 64 * 16
		if size > len(digits) {
			return errors.New("its digits are cut short")
		}
		totals, ok := p.appendNode(digits[:size], at.rows)
		if digits = digits[size:]; !ok {
			return errors.New("a rare symbol has the digit of a base")
		}
		for d, c := range p.nodes[n] {
			path := at.path | uint64(d)<<at.shift
			switch {
			case c.isLeaf():
				e := &p.entries[c.index()]
				e.path, counts[c.index()] = path, totals[d]
				p.nodes[n][d] |= child(e.before << 16)
			case c != 0:
				places[c.index()] = place{totals[d], path | uint64(nextLine)<<(at.shift+2), at.shift + 2 + offsetBits}
				p.nodes[n][d] |= child(nextLine << 16)
				nextLine += totals[d]/lineRows + 1
			case totals[d] > 0:
				return errors.New("a digit leads to no symbol")
			}
		}
	}
	if len(digits) > 0 {
		return errors.New("it has too many digits")
	}
	return nil
}

// appendNode adds the lines of a node and returns the count of each digit. Only
// a page of one node has a side list.
func (p *Page) appendNode(digits []byte, rows int) (totals [4]int, ok bool) {
	first := len(p.lines)
	p.lines = slices.Grow(p.lines, rows/lineRows+1)[:first+rows/lineRows+1]
	lines := p.lines[first:]
	// sum has the count of each digit so far, in 16-bit fields. They overflow only
	// with the last word, and the last line is therefore added up on its own.
	sum, rare := uint64(0), p.rare
	for i := 0; ; i++ {
		// Up to the next rare symbol or the end, lines are plain.
		next := rows / lineRows
		if len(rare) > 0 {
			next = int(rare[0].Row) / lineRows
		}
		if i < next {
			sum, i = fillLines(lines[i:next], digits[i*48:], sum), next
		}
		l, start := &lines[i], i*lineRows
		var t [3]uint64
		flag := uint32(0)
		for w := 0; w < 3 && start+64*w < rows; w++ {
			l.words[w] = readWord(digits[i*48+16*w:])
			mask := uint64(1)<<min(rows-start-64*w, 64) - 1
			for ; len(rare) > 0 && int(rare[0].Row) < start+64*w+64; rare = rare[1:] {
				if l.digit(uint(rare[0].Row)%lineRows) != 0 {
					return totals, false
				}
				mask &^= 1 << (rare[0].Row & 63)
				flag = hasRare
			}
			t[w] = l.words[w].tally(mask)
		}
		l.setCounts(sum, t[0], t[1])
		l.counts[0] |= flag
		if i == len(lines)-1 {
			for d := range totals {
				totals[d] = int(uint16(sum>>(16*d))) + int(uint16((t[0]+t[1]+t[2])>>(16*d)))
			}
			return totals, true
		}
		sum += t[0] + t[1] + t[2]
	}
}

// plainFillLines makes full lines without rare symbols. It takes the tally before
// them, and returns that after. It is the Go twin of the assembly.
func plainFillLines(lines []line, digits []byte, sum uint64) uint64 {
	for i := range lines {
		l, b := &lines[i], (*[48]byte)(digits[i*48:])
		l.words = [3]word{readWord(b[:]), readWord(b[16:]), readWord(b[32:])}
		first, second := l.words[0].tallyAll(), l.words[1].tallyAll()
		l.setCounts(sum, first, second)
		sum += first + second + l.words[2].tallyAll()
	}
	return sum
}

func readWord(b []byte) word {
	return word{binary.LittleEndian.Uint64(b), binary.LittleEndian.Uint64(b[8:])}
}
