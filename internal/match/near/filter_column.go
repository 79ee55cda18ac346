package near

import "math/bits"

// A column says how a word of the text aligns with the letters of a search. It has a set of
// diagonals for each number of errors. Bit centre+d says that the word aligns with d more letters
// than it has itself. So one node serves all alignments of a word, however many they are.
type column struct {
	depth int16 // the letters of the word
	// Only levels [fewest, beyond) have bits, and the others must not be read.
	fewest, beyond int8
	levels         [MaxErrors + 1]uint32
}

const centre = MaxErrors + 1

// from returns the diagonals on which a word of some depth has taken at least so many letters.
func from(letters, depth int) uint32 {
	return uint32(^uint64(0) << min(max(letters-depth+centre, 0), 32))
}

// exactColumn returns the column of a word that is the search's first so many letters.
func (s *filterSearch) exactColumn(depth int) column {
	c := column{depth: int16(depth), beyond: 1}
	c.levels[0] = 1 << centre
	for e := 1; e <= s.most && depth+e >= int(s.firstError[e]); e++ {
		c.levels[e] = c.levels[e-1] << 1
		c.beyond++
	}
	return c
}

// step sets next to the column of a word with a letter in front. It reports whether that still
// aligns, and whether with all the letters of the search.
func (s *filterSearch) step(c *column, letter byte, next *column) (aligns, finished bool) {
	depth := int(c.depth) + 1
	var all uint32
	for _, level := range c.levels[c.fewest:c.beyond] {
		all |= level
	}
	// No diagonal has used up the letters, for that would have finished the search.
	var matching uint32
	for ; all != 0; all &= all - 1 {
		diagonal := bits.TrailingZeros32(all)
		if s.pattern.matches(s.end-(depth+diagonal-centre), letter) {
			matching |= 1 << diagonal
		}
	}

	var oldBelow, newBelow uint32 // the level with one error less
	next.depth = int16(depth)
	next.fewest = c.fewest
	e := int(c.fewest)
	for ; e <= s.most; e++ {
		var old uint32
		if e < int(c.beyond) {
			old = c.levels[e]
		}
		allowed := from(int(s.firstError[e]), depth)
		substitutedOrDeleted := (oldBelow | newBelow<<1) & allowed
		inserted := oldBelow & allowed >> 1
		level := old&matching | substitutedOrDeleted | inserted
		if level == 0 && e >= int(c.beyond) {
			break
		}
		next.levels[e] = level
		all |= level
		if all == 0 {
			next.fewest++
		}
		oldBelow, newBelow = old, level
	}
	next.beyond = int8(e)
	return all != 0, all&from(s.end, depth) != 0
}

// finishes reports whether a column aligns with all the letters of the search.
func (s *filterSearch) finishes(c *column) bool {
	for _, level := range c.levels[c.fewest:c.beyond] {
		if level&from(s.end, int(c.depth)) != 0 {
			return true
		}
	}
	return false
}
