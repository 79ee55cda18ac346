package hypal

import (
	"math"

	"github.com/ixstore/ixstore/internal/cost"
	"github.com/ixstore/ixstore/internal/match/hypal/syntax"
)

// An anchor is a piece that every hit holds: a gap, and around it the inner
// pairs of stem, whose first is true and whose others may be mispairs.
type anchor struct {
	gap   int
	loop  dfa   // reads the gap from right to left, and may accept too much
	stem  *stem // nil unless the gap is a hairpin's loop
	pairs int
	// The letters of a hit before the gap, or before the stem if there is one.
	minLead, maxLead int

	// Chances in random text: by length, that loop is alive and that it
	// accepts; and by count, that the pairs hold.
	alive, accepted, paired []float64
}

// typicalLen is the length of text for which the anchor of an index search is chosen.
const typicalLen = 1e8

func (p *Program) chooseAnchors(t *syntax.Tree) {
	bestScan, bestIndex := math.Inf(1), math.Inf(1)
	c := compiler{compileWork}
	for i, n := range t.Gaps {
		a, lead := &anchor{gap: i}, 2*i
		if i > 0 && t.Arms[i-1].Partner == i {
			a.stem = p.gaps[i-1].next
			a.pairs, lead = a.stem.minLen, lead-1
		} else if n.MinLen == 0 {
			continue
		}
		if a.loop = c.compile(n.Backward(false)); a.loop == nil {
			a.loop = (&compiler{compileWork}).compile(syntax.Wildcard(n.MinLen, n.MaxLen))
		}
		a.minLead, a.maxLead = t.Span(0, lead)
		a.alive, a.accepted = a.loop.chances()
		a.paired = p.pairChances(a)
		if total := a.chance()*a.matchCost() + cost.MotifTest*blockBits*float64(n.MaxLen-n.MinLen+1); total < bestScan {
			p.scanAnchor, bestScan = a, total
		}
		steps, candidates := p.indexWork(a, typicalLen)
		if total := steps*cost.MotifExpand + candidates*(cost.MotifLocate+a.matchCost()); total < bestIndex {
			p.indexAnchor, bestIndex = a, total
		}
	}
}

// pairChances returns the chance that the first 0, 1, ... pairs of a hold.
func (p *Program) pairChances(a *anchor) []float64 {
	out := []float64{1}
	if a.stem == nil {
		return out
	}
	left, right := a.stem.left.classes(a.pairs, true), a.stem.right.classes(a.pairs, true)
	spent := make([]float64, p.opts.Mispairs+1)
	spent[0] = 1
	for i := range a.pairs {
		good := p.pairChance(left[i], right[i])
		bad, sum := left[i].chance()*right[i].chance()-good, 0.0
		for m := len(spent) - 1; m >= 0; m-- {
			if spent[m] *= good; m > 0 && i > 0 {
				spent[m] += spent[m-1] * bad
			}
			sum += spent[m]
		}
		out = append(out, sum)
	}
	return out
}

// chance returns the expected number of anchors at one position.
func (a *anchor) chance() float64 {
	sum := 0.0
	for _, c := range a.accepted {
		sum += c
	}
	return sum * a.paired[a.pairs]
}

func (a *anchor) matchCost() float64 {
	return cost.MotifPairing + cost.MotifStart*float64(a.maxLead-a.minLead+1)
}

func (p *Program) indexWork(a *anchor, n float64) (steps, candidates float64) {
	// words returns how many distinct words occur, of those that make up a
	// given share of all with their length.
	words := func(share float64, length int) float64 {
		all := math.Ldexp(1, 2*min(length, 40))
		return share * all * -math.Expm1(-n/all)
	}
	for length, share := range a.accepted {
		if length < len(a.alive)-1 {
			steps += words(a.alive[length], length)
		}
		for i := 0; i < a.pairs && share > 0; i++ {
			steps += words(share*a.paired[i], length+2*i) + words(share*a.paired[i], length+2*i+1)
		}
	}
	return steps, n * a.chance()
}

// IndexWork estimates, for n random bases, how many words SearchIndex expands
// and how many rows it yields to be located and verified.
func (p *Program) IndexWork(n uint64) (steps, candidates float64) {
	return p.indexWork(p.indexAnchor, float64(n))
}

// VerifyCost estimates the nanoseconds that one call of Verify takes.
func (p *Program) VerifyCost() float64 { return p.indexAnchor.matchCost() }

// ScanCost estimates the nanoseconds that Scan takes for each random base,
// once the planes are in memory.
func (p *Program) ScanCost() float64 {
	total, hard := 0.0, cost.MotifTest
	if kernel == nil {
		hard *= 8
	}
	for _, f := range p.filters {
		total += hard*float64(min(len(f.hard), f.blind+1)) + cost.MotifSoftTest*float64(len(f.soft)) + cost.MotifPairing*f.chance
	}
	a := p.scanAnchor
	return total + min(a.chance()*a.matchCost(), cost.MotifStart)
}
