package near

import (
	"math"
	"slices"
)

// Fixed letters and the fewest gaps take the usual table of edit distances. Only the diagonals
// that the allowed edits can reach are filled, and a cell holds the gaps as well as the edits.

// An alignment pairs all of a pattern with the first so many letters of a text.
type alignment struct{ length, distance, gaps int }

// A penalty has the edits in its high bits and the gaps in its low ones, so that the gaps only
// break ties.
type penalty int32

const (
	mismatchPenalty penalty = 1 << 8
	gapPenalty              = mismatchPenalty + 1
	unreachable     penalty = math.MaxInt32 / 4
)

// A table has the penalty of aligning i letters of the pattern with j of the text, where i and
// j differ by at most band.
type table struct {
	pattern *Pattern
	text    []byte
	band    int
	cells   []penalty
}

// align returns the best alignment from the start of a text, or one with too great a distance.
// Without regard to fixed letters, the distance there is known to be at least the given one.
func (t *table) align(p *Pattern, text []byte, distance int) alignment {
	m := len(p.Letters)
	if p.FewestGaps && len(text) >= m {
		var room [1]Match
		gapless := p.appendMismatches(room[:0], text, 0)
		if len(gapless) > 0 && gapless[0].Distance == distance {
			return alignment{length: m, distance: distance}
		}
	}
	t.fill(p, text)
	return t.best()
}

func (t *table) best() alignment {
	p := t.pattern
	m := len(p.Letters)
	best := alignment{length: 1, distance: p.Errors + 1}
	for j := m - t.band; j <= m+t.band; j++ {
		cell := t.at(m, j)
		a := alignment{length: j, distance: int(cell / mismatchPenalty), gaps: int(cell % mismatchPenalty)}
		if a.distance < best.distance || p.FewestGaps && a.distance == best.distance && a.gaps < best.gaps {
			best = a
		}
	}
	return best
}

func (t *table) index(i, j int) int { return i*(2*t.band+1) + t.band + j - i }

func (t *table) at(i, j int) penalty {
	if i < 0 || j < 0 || j > len(t.text) || max(i-j, j-i) > t.band {
		return unreachable
	}
	return t.cells[t.index(i, j)]
}

// paired returns the penalty of cell i, j if its last letters face each other.
func (t *table) paired(i, j int) penalty {
	switch {
	case i == 0 || j == 0:
		return unreachable
	case t.pattern.matches(i-1, t.text[j-1]):
		return t.at(i-1, j-1)
	case t.pattern.isFixed(i - 1):
		return unreachable
	}
	return t.at(i-1, j-1) + mismatchPenalty
}

// patternAlone returns it if the pattern's letter faces a gap.
func (t *table) patternAlone(i, j int) penalty {
	if i == 0 || t.pattern.isFixed(i-1) {
		return unreachable
	}
	return t.at(i-1, j) + gapPenalty
}

// textAlone returns it if the text's letter does.
func (t *table) textAlone(i, j int) penalty {
	p := t.pattern
	if i > 0 && i < len(p.Letters) && p.isFixed(i-1) && p.isFixed(i) {
		return unreachable
	}
	return t.at(i, j-1) + gapPenalty
}

func (t *table) fill(p *Pattern, text []byte) {
	t.pattern = p
	t.text = text
	t.band = p.Errors
	size := (len(p.Letters) + 1) * (2*t.band + 1)
	t.cells = slices.Grow(t.cells[:0], size)[:size]
	t.cells[t.index(0, 0)] = 0
	for i := 0; i <= len(p.Letters); i++ {
		for j := max(i-t.band, 0); j <= min(i+t.band, len(text)); j++ {
			if i == 0 && j == 0 {
				continue
			}
			cell := min(t.paired(i, j), t.patternAlone(i, j), t.textAlone(i, j))
			if int(cell/mismatchPenalty) > p.Errors {
				cell = unreachable // So the gaps can never spill into the edits.
			}
			t.cells[t.index(i, j)] = cell
		}
	}
}

// traceBack returns the operations of the alignment with so many letters of the text. It pairs
// letters whenever it can, which leaves the gaps to the left.
func (t *table) traceBack(length int) []byte {
	var ops []byte
	for i, j := len(t.pattern.Letters), length; i > 0 || j > 0; {
		switch t.at(i, j) {
		case t.paired(i, j):
			ops = append(ops, 'M')
			i--
			j--
		case t.patternAlone(i, j):
			ops = append(ops, 'I')
			i--
		default:
			ops = append(ops, 'D')
			j--
		}
	}
	slices.Reverse(ops)
	return ops
}
