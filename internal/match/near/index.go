package near

import (
	"math"
	"math/bits"

	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/internal/match/hypal/syntax"
)

// maxIndexed is the most letters of a pattern that are matched in the index. A hit
// has no more errors in its first letters than in all.
const maxIndexed = 512

// An Index is where a Backtracker or a SuffixFilter looks.
type Index struct {
	Index bidi.Index
	// Reach is the length of the longest word whose every occurrence it holds.
	Reach int
	// OneWay says that going right is too slow, and is left to the text.
	OneWay bool
	// Variety is about how many letters can follow a word.
	Variety float64
	// Start sets each found[i] to the interval of the first n letters that a search
	// for words[i] toward a side would match, or else to the root.
	Start func(side bidi.Side, words [][]byte, found []bidi.Interval) (n int)
	// Find, if set, sets the rows of each word, but not its Aux, for much less than extending.
	Find func(words [][]byte, found []bidi.Interval) error

	// Room is how many words may wait for their pages, or 0 if those fit in memory.
	Room int
	// BandShift is then the binary logarithm of the rows in a band.
	BandShift uint
}

// indexedLen returns how many letters of p are matched in the index.
func (ix Index) indexedLen(p *Pattern) int { return min(len(p.Letters), maxIndexed, ix.Reach-p.Errors) }

// rareMargin is how much longer a rare word is than one that occurs once by chance.
const rareMargin = 4

// rareLen returns the length from which a word rarely occurs by chance.
func (ix Index) rareLen() int {
	rows := float64(ix.Index.Root().Width + 1)
	return int(math.Log(rows)/math.Log(ix.Variety)) + rareMargin
}

// Work estimates, for a random text, the steps that Search takes for p and the
// rows that it yields.
func (ix Index) Work(p *Pattern) (steps, rows float64) {
	n := ix.indexedLen(p)
	textLen := float64(ix.Index.Root().Width)
	if n <= p.Errors {
		return 0, textLen
	}
	if p.Edits {
		_, steps, rows = ix.chooseSpare(p, n)
		return steps, rows
	}
	// If the part that a search starts with occurs about once, it hardly branches.
	partLen := n / (p.Errors + 1)
	if p.Classes != IUPAC && (p.Errors == 0 || partLen >= ix.rareLen()-rareMargin) {
		return float64(n * (p.Errors + 1)), 1
	}
	searches, ends := p.plan(n)
	for _, s := range searches {
		words := [MaxErrors + 1]float64{1} // that the search allows, by errors
		rowsEach := textLen
		for _, st := range s.appendSteps(nil, ends) {
			all := 0.0
			for _, count := range words {
				all += count
			}
			// Only the words that occur take a step.
			steps += all * -math.Expm1(-rowsEach)
			if st.left == 0 || ix.OneWay && st.side == bidi.Right {
				rows += all * rowsEach
				break
			}
			matching := p.matching(int(st.position))
			for e := st.most; e > 0; e-- {
				words[e] = words[e]*matching + words[e-1]*(ix.Variety-matching)
			}
			words[0] *= matching
			clear(words[:st.least])
			rowsEach /= ix.Variety
		}
	}
	return steps, rows
}

// matching returns about how many letters of a text match letter i of the pattern.
func (p *Pattern) matching(i int) float64 {
	if p.Classes != IUPAC {
		return 1
	}
	return float64(bits.OnesCount8(uint8(syntax.BasesOf(p.Letters[i]))))
}
