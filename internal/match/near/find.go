package near

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"slices"
)

// A Match is a hit, as offsets in the text that was searched.
type Match struct{ Start, End, Distance int }

// filterFrom is the number of starts from which a bit-parallel filter repays
// the making of its table.
const filterFrom = 48

// Find appends the hits that start in text[from:to], in order. The ends of text
// count as the ends of a document; see [Pattern.Margins].
func (p *Pattern) Find(dst []Match, text []byte, from, to int) []Match {
	if p.Edits {
		return p.findEdits(dst, text, from, to)
	}
	to = min(to, len(text)-len(p.Letters)+1)
	if to-from < filterFrom {
		for start := from; start < to; start++ {
			dst = p.appendMismatches(dst, text, start)
		}
		return dst
	}
	// Shift-add (Baeza-Yates and Gonnet): field i of state counts the mismatches
	// of the last i+1 letters. Four bits cannot overflow within 15 letters.
	n := min(len(p.Letters), 15)
	var table [256]uint64
	first, ones := uint(4*(16-n)), uint64(0x1111111111111111)
	for b := range table {
		table[b] = ones << first
	}
	for i, letter := range p.Letters[:n] {
		for b := range p.Classes.sets[letter].all() {
			table[b] &^= 1 << (first + 4*uint(i))
		}
	}
	state, most := uint64(0), uint64(min(p.Errors, 15))<<60|(1<<60-1)
	for i, b := range text[from : to+n-1] {
		if state = state<<4 + table[b]; state <= most && i >= n-1 {
			dst = p.appendMismatches(dst, text, from+i-n+1)
		}
	}
	return dst
}

func (p *Pattern) appendMismatches(dst []Match, text []byte, start int) []Match {
	m, distance := len(p.Letters), 0
	text = text[start : start+m]
	for i := p.agree(p.Letters, text); i < m; i += 1 + p.agree(p.Letters[i+1:], text[i+1:]) {
		if distance++; distance > p.Errors {
			return dst
		}
	}
	if p.Classes.unicode && !bytes.EqualFold(p.Letters, text) {
		return dst
	}
	return append(dst, Match{start, start + m, distance})
}

// agree returns for how many letters a part of the pattern matches a text.
func (p *Pattern) agree(letters, text []byte) int {
	n, i := min(len(letters), len(text)), 0
	for p.Classes == Exact && i+8 <= n {
		if x := binary.LittleEndian.Uint64(letters[i:]) ^ binary.LittleEndian.Uint64(text[i:]); x != 0 {
			return i + bits.TrailingZeros64(x)/8
		}
		i += 8
	}
	for i < n && p.Classes.sets[letters[i]].has(text[i]) {
		i++
	}
	return i
}

func (p *Pattern) findEdits(dst []Match, text []byte, from, to int) []Match {
	first, reach := len(dst), p.Errors
	if p.All {
		reach = 0
	}
	lo, hi := max(from-reach, 0), min(to+reach, len(text))
	var w wavefront
	try := func(start int) {
		if distance, length, ok := w.align(p, text[start:]); ok {
			dst = append(dst, Match{start, start + length, distance})
		}
	}
	if hi-lo < filterFrom {
		for start := lo; start < hi; start++ {
			try(start)
		}
	} else {
		p.filterEdits(text, lo, hi, try)
		slices.Reverse(dst[first:])
	}
	// Whether a hit stays is noted in the sign of its end, because those that go
	// still count as neighbours.
	found := dst[first:]
	for i := range found {
		m := &found[i]
		for _, other := range found[max(i-reach, 0):min(i+reach+1, len(found))] {
			if other.Distance < m.Distance && max(other.Start-m.Start, m.Start-other.Start) <= reach {
				m.End = -1
			}
		}
	}
	found = slices.DeleteFunc(found, func(m Match) bool { return m.End < 0 || m.Start < from || m.Start >= to })
	return dst[:first+len(found)]
}

// filterEdits calls try, from right to left, for each start in [from, to) at
// which the first 64 letters match. It is Myers's bit-vector algorithm (1999)
// on the reversed pattern and text, which turns its ends into starts.
func (p *Pattern) filterEdits(text []byte, from, to int, try func(start int)) {
	n := min(len(p.Letters), 64)
	var table [256]uint64
	for i, letter := range p.Letters[:n] {
		for b := range p.Classes.sets[letter].all() {
			table[b] |= 1 << (63 - i)
		}
	}
	// The column sits in the top n bits. Those below match everything, so they
	// stand for the row of the empty pattern.
	below := uint64(1)<<(64-n) - 1
	plus, minus, over := ^below, uint64(0), n-p.Errors
	for at := min(to+n+p.Errors, len(text)) - 1; at >= from; at-- {
		equal := table[text[at]] | below
		same := (((equal & plus) + plus) ^ plus) | equal | minus
		up, down := minus|^(same|plus), plus&same
		over += int(up>>63) - int(down>>63)
		plus, minus = down<<1|^(same|up<<1), up<<1&same
		if over <= 0 && at < to {
			try(at)
		}
	}
}
