package rankselect

import (
	"errors"
	"slices"
)

// Limits of a page.
const (
	MaxRows    = 1 << 16
	MaxSymbols = 257
	maxCount   = 1 << 47
)

// A Form is the compact description of a page.
type Form struct {
	Rows int
	// Before has an element for each symbol of the alphabet, which is added to
	// all its ranks: usually its count in the pages before this one.
	Before []uint64
	// Depths is the length of each symbol's canonical code, in digits, or 0 for
	// a symbol that is absent or rare. On each level of the tree, the leaves
	// come first and in symbol order.
	Depths []uint8
	// Digits holds the nodes breadth first. Each 64 digits of a node are two
	// little-endian words: their low bits and their high bits.
	Digits []byte
	// Rare is the side list of a DNA page, in row order. Its rows have digit 0.
	Rare []Rare
	// Memory, if set, is asked for the zeroed words that the page will live in. It
	// may return nil, and NewPage then allocates them.
	Memory func(words int) []uint64
	// Runs, if there are any, make this a run-length page. They take the place of Digits and Rare.
	Runs []Run
}

// A Rare is a symbol in the side list of a DNA page.
type Rare struct{ Row, Symbol uint16 }

// rareShare is the most that a side list may hold: one row in so many. A fuller
// list would send most ranks of the first base down the slow path.
const rareShare = 512

func mostRare(rows int) int { return rows/rareShare + 2 }

// rareRows adds up the counts of all but the last four symbols.
func rareRows(counts []int) (rows int) {
	for _, n := range counts[:len(counts)-4] {
		rows += n
	}
	return rows
}

// dnaDepths returns the code of a DNA page, or nil if too many rows have a symbol other than the last four.
func dnaDepths(counts []int, rows int) []uint8 {
	if len(counts) < 4 || rareRows(counts) > mostRare(rows) {
		return nil
	}
	return append(make([]uint8, len(counts)-4), 1, 1, 1, 1)
}

// isDNA reports whether the code is that of a DNA page: the last four symbols
// at depth 1, and no others.
func isDNA(depths []uint8) bool {
	n := len(depths) - 4
	return n >= 0 && [4]uint8(depths[n:]) == [4]uint8{1, 1, 1, 1} && !slices.ContainsFunc(depths[:n], func(d uint8) bool { return d > 0 })
}

// Shape returns the form of a page of symbols, each less than len(before), and
// the count of each. It keeps before. If nearly all rows hold the last four
// symbols of the alphabet, the form is that of a DNA page.
func Shape(symbols []uint16, before []uint64) (Form, []int, error) {
	sigma := len(before)
	if len(symbols) > MaxRows || sigma > MaxSymbols {
		return Form{}, nil, errors.New("rankselect: the page or its alphabet is too large")
	}
	counts := histogram(symbols, sigma)
	if counts == nil {
		return Form{}, nil, errors.New("rankselect: a symbol is outside the alphabet")
	}
	f := Form{Rows: len(symbols), Before: before}
	if f.Depths = dnaDepths(counts, len(symbols)); f.Depths != nil {
		rare := rareRows(counts)
		for row := 0; len(f.Rare) < rare; row++ {
			if s := symbols[row]; int(s) < sigma-4 {
				f.Rare = append(f.Rare, Rare{uint16(row), s})
			}
		}
	} else {
		f.Depths = huffmanDepths(counts)
	}
	nodes, err := canonicalTree(f.Depths, nil)
	if err != nil {
		return Form{}, nil, err
	}
	f.Digits = spell(nodes, symbols, counts)
	return f, counts, nil
}

// histogram returns nil if a symbol is sigma or more. A BWT is full of runs, so
// four tables keep successive increments from waiting for each other.
func histogram(symbols []uint16, sigma int) []int {
	var t [4][512]int32
	var seen uint16
	i := 0
	for ; i+4 <= len(symbols); i += 4 {
		s := symbols[i : i+4]
		t[0][s[0]&511]++
		t[1][s[1]&511]++
		t[2][s[2]&511]++
		t[3][s[3]&511]++
		seen |= s[0] | s[1] | s[2] | s[3]
	}
	for _, s := range symbols[i:] {
		t[0][s&511]++
		seen |= s
	}
	counts, total := make([]int, sigma), 0
	for s := range counts {
		counts[s] = int(t[0][s] + t[1][s] + t[2][s] + t[3][s])
		total += counts[s]
	}
	if seen > 511 || total != len(symbols) {
		return nil
	}
	return counts
}
