package near

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"slices"
)

// In the text, each start is tried by comparing or aligning. Where the starts are
// many, a bit-parallel filter on the pattern's first letters picks those worth a try.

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
	const ones = uint64(0x1111111111111111)
	first := uint(4 * (16 - n)) // The fields in use are the top n.
	for b := range table {
		table[b] = ones << first
	}
	for i, letter := range p.Letters[:n] {
		for b := range p.Classes.sets[letter].all() {
			table[b] &^= 1 << (first + 4*uint(i))
		}
	}
	state := uint64(0)
	// The greatest state whose top field is within the errors.
	most := uint64(min(p.Errors, 15))<<60 | (1<<60 - 1)
	for i, b := range text[from : to+n-1] {
		state = state<<4 + table[b]
		if state <= most && i >= n-1 {
			dst = p.appendMismatches(dst, text, from+i-n+1)
		}
	}
	return dst
}

// appendMismatches appends the hit at a start, if there is one.
func (p *Pattern) appendMismatches(dst []Match, text []byte, start int) []Match {
	m := len(p.Letters)
	text = text[start : start+m]
	distance := 0
	i := p.agree(p.Letters, text)
	for i < m {
		distance++
		if distance > p.Errors {
			return dst
		}
		i++
		i += p.agree(p.Letters[i:], text[i:])
	}
	if p.Classes.unicode && !bytes.EqualFold(p.Letters, text) {
		return dst
	}
	return append(dst, Match{start, start + m, distance})
}

// agree returns for how many letters a part of the pattern matches a text.
func (p *Pattern) agree(letters, text []byte) int {
	n := min(len(letters), len(text))
	i := 0
	for p.Classes == Exact && i+8 <= n {
		differ := binary.LittleEndian.Uint64(letters[i:]) ^ binary.LittleEndian.Uint64(text[i:])
		if differ != 0 {
			return i + bits.TrailingZeros64(differ)/8
		}
		i += 8
	}
	for i < n && p.Classes.sets[letters[i]].has(text[i]) {
		i++
	}
	return i
}

// findEdits is Find for edits. A hit is dropped for a better one within reach, so the
// starts that far outside [from, to) are tried too.
func (p *Pattern) findEdits(dst []Match, text []byte, from, to int) []Match {
	first := len(dst)
	reach := p.Errors
	if p.All {
		reach = 0
	}
	lo := max(from-reach, 0)
	hi := min(to+reach, len(text))
	var w wavefront
	try := func(start int) {
		distance, length, ok := w.align(p, text[start:])
		if ok {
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
	// The cells that are one more, and one less, than the cell above.
	plus := ^below
	minus := uint64(0)
	over := n - p.Errors // the last cell, less the errors allowed
	for at := min(to+n+p.Errors, len(text)) - 1; at >= from; at-- {
		equal := table[text[at]] | below
		same := (((equal & plus) + plus) ^ plus) | equal | minus
		// The cells that are one more, and one less, than in the column before.
		up := minus | ^(same | plus)
		down := plus & same
		over += int(up>>63) - int(down>>63)
		plus = down<<1 | ^(same | up<<1)
		minus = up << 1 & same
		if over <= 0 && at < to {
			try(at)
		}
	}
}
