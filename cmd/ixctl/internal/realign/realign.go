// Package realign finds, among the alignments of least edit distance between a
// read and the start of a reference, one with the fewest gaps.
//
// It fills the usual table of edit distances, but only the diagonals that the
// allowed edits can reach, and a cell holds the gaps as well as the edits.
package realign

import (
	"math"
	"slices"
	"strconv"

	"github.com/ixstore/ixstore/codec"
)

// An Alignment pairs a whole read with the first Length letters of a reference.
type Alignment struct {
	Cigar  string
	Length int
	Gaps   int // inserted and deleted letters
}

// A cost has the edits in its high bits and the gaps in its low ones, so that
// the gaps only break ties.
type cost int64

const (
	mismatchCost cost = 1 << 24
	gapCost           = mismatchCost + 1
	unreachable  cost = math.MaxInt64 / 2
)

// bases has a bit for each base that a canonical letter stands for.
var bases = [256]uint8{
	'A': 1, 'C': 2, 'G': 4, 'T': 8,
	'M': 1 | 2, 'R': 1 | 4, 'W': 1 | 8, 'S': 2 | 4, 'Y': 2 | 8, 'K': 4 | 8,
	'V': 1 | 2 | 4, 'H': 1 | 2 | 8, 'D': 1 | 4 | 8, 'B': 2 | 4 | 8, 'N': 1 | 2 | 4 | 8,
}

// A table has the cost of aligning i letters of the read with j of the reference,
// where i and j differ by at most band.
type table struct {
	read, reference []byte
	iupac           bool
	band            int
	cells           []cost
}

// FewestGaps aligns DNA within some edits, and reports false if it cannot. With
// iupac, a read's letter matches each letter whose bases it all includes. Of equal
// alignments it takes the shortest, with its gaps as far left as they can lie.
func FewestGaps(read, reference []byte, edits int, iupac bool) (Alignment, bool) {
	t := table{read: read, reference: reference, iupac: iupac, band: edits}
	t.fill()
	length := 0
	least := unreachable
	for j := len(read) - edits; j <= len(read)+edits; j++ {
		if t.at(len(read), j) < least {
			least = t.at(len(read), j)
			length = j
		}
	}
	if least/mismatchCost > cost(edits) {
		return Alignment{}, false
	}
	return Alignment{Cigar: t.cigar(length), Length: length, Gaps: int(least % mismatchCost)}, true
}

func (t *table) index(i, j int) int { return i*(2*t.band+1) + t.band + j - i }

func (t *table) at(i, j int) cost {
	if i < 0 || j < 0 || j > len(t.reference) || max(i-j, j-i) > t.band {
		return unreachable
	}
	return t.cells[t.index(i, j)]
}

// paired returns the cost of cell i, j if its last letters face each other.
func (t *table) paired(i, j int) cost {
	if i == 0 || j == 0 {
		return unreachable
	}
	ours, _ := codec.DNA.Fold(t.read[i-1])
	theirs, _ := codec.DNA.Fold(t.reference[j-1])
	included := t.iupac && bases[theirs] != 0 && bases[theirs]&^bases[ours] == 0
	if ours == theirs || included {
		return t.at(i-1, j-1)
	}
	return t.at(i-1, j-1) + mismatchCost
}

func (t *table) fill() {
	t.cells = make([]cost, (len(t.read)+1)*(2*t.band+1))
	for i := 0; i <= len(t.read); i++ {
		for j := max(i-t.band, 0); j <= min(i+t.band, len(t.reference)); j++ {
			if i > 0 || j > 0 {
				t.cells[t.index(i, j)] = min(t.paired(i, j), t.at(i-1, j)+gapCost, t.at(i, j-1)+gapCost)
			}
		}
	}
}

// cigar walks back from the end. It pairs letters whenever it can, which leaves
// the gaps to the left.
func (t *table) cigar(length int) string {
	var operations []byte
	for i, j := len(t.read), length; i > 0 || j > 0; {
		switch t.at(i, j) {
		case t.paired(i, j):
			operations = append(operations, 'M')
			i--
			j--
		case t.at(i-1, j) + gapCost:
			operations = append(operations, 'I')
			i--
		default:
			operations = append(operations, 'D')
			j--
		}
	}
	slices.Reverse(operations)
	var cigar []byte
	run := 0
	for i, operation := range operations {
		run++
		if i+1 == len(operations) || operations[i+1] != operation {
			cigar = strconv.AppendInt(cigar, int64(run), 10)
			cigar = append(cigar, operation)
			run = 0
		}
	}
	return string(cigar)
}

// Gaps returns how many letters a CIGAR inserts or deletes.
func Gaps(cigar string) int {
	gaps := 0
	run := 0
	for _, c := range cigar {
		if c >= '0' && c <= '9' {
			run = run*10 + int(c-'0')
			continue
		}
		if c == 'I' || c == 'D' {
			gaps += run
		}
		run = 0
	}
	return gaps
}
