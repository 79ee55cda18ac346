package query

import (
	"math"

	"github.com/ixstore/ixstore/codec"
)

// What the planner assumes, in nanoseconds. Only the ratios matter. The planner
// row of the benchmark checks them.
const (
	dnaStepCost    = 14   // an LF step of a batch
	byteStepCost   = 24   // the same through a wavelet tree
	walkCost       = 2.5  // a step of a backtracking search, in LF steps
	rowCost        = 80   // to sort and resolve one located row
	fetchCost      = 150  // to fetch the letters around one row
	dnaLetterCost  = 0.15 // to fetch a letter in a scan
	byteLetterCost = 0.05
	scanStartCost  = 30e3
	pageCost       = 15e3 // to read and decode a page
	blockCost      = 80e3 // the same for compressed text
	remoteCost     = 1e6  // a request to a bucket
)

var unlimited = math.Inf(1)

// A planner weighs index against scan for the patterns of one call.
type planner struct {
	*view
	match    Match
	patterns float64 // they share the cost of reading pages

	step, locate, fetch, letter float64
	// The pages that are not in memory, and the cost of reading one.
	indexMissing, textMissing float64
	indexPage, textPage       float64
	rereads                   float64 // how often one batch may read an index page
}

func newPlanner(v *view, patterns int, m Match) *planner {
	p := &planner{view: v, match: m, patterns: float64(patterns), step: byteStepCost, fetch: fetchCost, letter: byteLetterCost,
		indexPage: pageCost, textPage: blockCost, rereads: 1}
	rate := float64(v.Settings.SampleRate)
	if v.Settings.Alphabet == codec.DNA {
		p.step, p.letter, p.textPage = dnaStepCost, dnaLetterCost, pageCost
	}
	p.locate = rowCost + p.step*(rate+1)/2
	if v.Remote() {
		p.indexPage, p.textPage = remoteCost, 16*remoteCost
	} else if v.Crowded(codec.PartBWT, codec.PartSamples) {
		p.rereads = rate
	}
	p.indexMissing, p.textMissing = v.Missing()
	if v.Settings.NoText {
		p.letter, p.fetch = 2*p.step, 8*p.step*float64(v.Settings.AnchorStride())
		p.textMissing, p.textPage = p.indexMissing, p.indexPage
	}
	return p
}

// budget returns what the index may cost for a pattern: as much as a scan.
func (p *planner) budget(f profile) float64 {
	switch {
	case !f.indexable:
		return -1
	case p.match.Via == ViaIndex:
		return unlimited
	}
	return scanStartCost + float64(p.rows)*(p.letter+f.scanCost) + p.textMissing*p.textPage/p.patterns
}

// cold returns a pattern's share of reading what is missing of some pages, when
// each pattern touches as many at random.
func (p *planner) cold(touches, missing, rereads float64) float64 {
	pages := (float64(p.rows)/float64(p.Settings.PageRows()) + 1) * rereads
	return missing * rereads * -math.Expm1(-touches*p.patterns/pages) / p.patterns
}

// walking returns the cost of some steps of a backtracking search.
func (p *planner) walking(steps, stepCost float64) float64 {
	return steps*stepCost + 2*p.indexPage*p.cold(steps, p.indexMissing/2, p.rereads)
}

// worthLocating reports whether locating some rows, of which a number must be
// checked in the text, fits what is left of a budget.
func (p *planner) worthLocating(f profile, rows, unverified, budget float64) bool {
	cost := rows*p.locate + unverified*(p.fetch+f.verifyCost)
	if p.indexMissing+p.textMissing > 0 {
		cost += p.indexPage*p.cold(rows*float64(p.Settings.SampleRate)/2, p.indexMissing, p.rereads) +
			p.textPage*p.cold(unverified, p.textMissing, 1)
	}
	// A scan stops as soon as it has enough hits.
	if sure, limit := rows-unverified, float64(p.match.Limit); limit > 0 && sure > 2*limit {
		budget *= 2 * limit / sure
	}
	return cost <= budget
}
