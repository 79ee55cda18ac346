package near

import (
	"math/bits"
	"slices"
)

// One pass finds the edit distances of a run of starts. It is Myers's bit-vector algorithm
// (1999) on the reversed pattern and text, which turns its ends into starts, kept to a band of 64
// diagonals (Hyyrö, 2003). Rows are the pattern's letters, and those above its first match
// everything, so an alignment may begin at any column.

const bandWidth = 64

// matchRows has for each letter of a text the rows that it matches.
type matchRows struct {
	pattern *Pattern
	first   [256]int32 // where the words of each letter start; 0 for one that matches none
	// Bit bandWidth+i of a letter's words is for the i-th letter from the pattern's end.
	words []uint64
}

func (t *matchRows) set(p *Pattern) {
	if t.pattern == p {
		return
	}
	t.pattern = p
	clear(t.first[:])
	t.words = t.words[:0]
	t.addLetter()
	for i, letter := range slices.Backward(p.Letters) {
		row := bandWidth + len(p.Letters) - 1 - i
		if !p.Classes.wide[letter] {
			t.add(letter, row)
			continue
		}
		for each := range p.Classes.sets[letter].all() {
			t.add(each, row)
		}
	}
}

func (t *matchRows) addLetter() int32 {
	first := len(t.words)
	t.words = append(t.words, make([]uint64, len(t.pattern.Letters)/64+4)...)
	t.words[first] = ^uint64(0)
	return int32(first)
}

func (t *matchRows) add(letter byte, row int) {
	if t.first[letter] == 0 {
		t.first[letter] = t.addLetter()
	}
	t.words[int(t.first[letter])+row/64] |= 1 << (row % 64)
}

// bandStarts returns how many starts one pass can take.
func (p *Pattern) bandStarts() int { return bandWidth - 1 - 2*p.Errors }

// appendStarts appends the starts in [from, to) that are within the errors, last first and
// without their ends.
func (t *matchRows) appendStarts(dst []Match, text []byte, from, to int) []Match {
	p := t.pattern
	m, k := len(p.Letters), p.Errors
	width := to - from + 2*k // of the diagonals that matter
	// The band starts above the first row, so all its cells are 0. Its top cell is in row top.
	var plus, minus uint64 // the cells that are one more, and one less, than the cell above
	top, topValue := 1-width, 0
	at := to - 1 + m + k
	if width < bandWidth {
		plus = ^uint64(0) << (width - 1)
	}
	for at--; at >= from; at-- {
		top++
		first := 0 // Past the end of the text nothing matches.
		if at < len(text) {
			first = int(t.first[text[at]])
		}
		bit := uint(top - 1 + bandWidth)
		pair := t.words[first+int(bit/64):][:2]
		equal := pair[0]>>(bit%64) | pair[1]<<1<<(63-bit%64)

		same := (((equal & plus) + plus) ^ plus) | equal | minus
		// The cells that are one more, and one less, than in the column before.
		up := minus | ^(same | plus)
		down := plus & same
		// The band moves down a row, which takes the place of Myers's shifts.
		plus = down | ^(same>>1 | up)
		minus = same >> 1 & up
		topValue += int(^same & 1)

		if at < to {
			above := uint64(1)<<(m-top) - 1
			distance := topValue + bits.OnesCount64(plus&above) - bits.OnesCount64(minus&above)
			if distance <= k {
				dst = append(dst, Match{Start: at, Distance: distance})
			}
		} else if top%16 == 0 && top > k && allAbove(k, topValue, plus, minus, width) {
			break
		}
	}
	return dst
}

// allAbove reports whether the first so many cells of a column are sure to be above k.
func allAbove(k, value int, plus, minus uint64, cells int) bool {
	for ; cells > 0; cells -= 4 {
		value -= bits.OnesCount8(uint8(minus & 15))
		if value <= k {
			return false
		}
		value += bits.OnesCount8(uint8(plus & 15))
		plus >>= 4
		minus >>= 4
	}
	return true
}
