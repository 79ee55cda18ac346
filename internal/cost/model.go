package cost

import (
	"math"
)

// Spent is an allowance that has run out. An allowance is the time that a pattern may
// spend in the index. It starts as the cost of a scan, and once it is negative the
// index is given up.
const Spent = -1

// Unlimited is the allowance of a pattern that must use the index.
var Unlimited = math.Inf(1)

// Facts are what a [Model] needs to know of a store and a call.
type Facts struct {
	Rows         float64 // in all segments
	ScannedRows  float64 // those of the selected documents
	PageRows     float64
	SampleRate   float64
	AnchorStride float64
	DNA          bool
	NoText       bool
	Remote       bool
	Crowded      bool // the pages that locating reads do not fit the cache

	// The pages that are not in memory.
	IndexMissing float64
	TextMissing  float64
	TextCrowded  bool // the text does not fit the cache, so each scan reads it again
	// Scanned is the cost of the scans that the planner has chosen for earlier calls.
	Scanned float64

	Patterns   float64 // they share the cost of reading pages
	Limit      float64 // the most hits for a pattern, or 0
	ForceIndex bool
}

// A Pattern holds the costs that a kind derives from one pattern.
type Pattern struct {
	Indexable bool    // it has seeds
	Scan      float64 // for each letter, apart from fetching it
	Check     float64 // for each row that must be checked in the text
}

// A Model estimates the costs of one call.
type Model struct {
	facts Facts

	step   float64 // an LF step
	locate float64 // a row
	fetch  float64 // the letters around a row
	letter float64 // a letter in a scan

	indexPage float64 // to read one
	textPage  float64
	rereads   float64 // how often one batch may read an index page
}

// NewModel returns the model of a call.
func NewModel(f Facts) *Model {
	m := &Model{
		facts:     f,
		step:      byteStep,
		fetch:     fetchAround,
		letter:    byteLetter,
		indexPage: readPage,
		textPage:  readTextBlock,
		rereads:   1,
	}
	if f.DNA {
		m.step = dnaStep
		m.letter = dnaLetter
		m.textPage = readBases
	}
	// A walk meets a sample after half the sample rate, on average.
	m.locate = sortRow + m.step*(f.SampleRate+1)/2
	if f.Remote {
		m.indexPage = remotePage
		m.textPage = remoteTextBlock
	} else if f.Crowded {
		// Walks take two steps in each pass over the pages.
		m.rereads = max(f.SampleRate/2, 1)
	} else if f.IndexMissing > 0 {
		m.indexPage += mapPage * min(freshPages/f.IndexMissing, 1)
		// Pages that stay serve later searches too. So once scans have taken as long as
		// making them all stay would, they count as free, and the index gets its turn.
		m.indexPage = max(m.indexPage-f.Scanned/warmingReads/f.IndexMissing, 0)
	}
	if f.NoText {
		m.letter = noTextLetterSteps * m.step
		m.fetch = noTextFetchSteps * m.step * f.AnchorStride
		m.textPage = m.indexPage
		m.facts.TextCrowded = f.Crowded
		m.facts.TextMissing = f.IndexMissing
	}
	return m
}

// Allowance returns what the index may cost for a pattern: as much as a scan.
func (m *Model) Allowance(p Pattern) float64 {
	if !p.Indexable {
		return Spent
	}
	if m.facts.ForceIndex {
		return Unlimited
	}
	return m.Scanning(p)
}

// Scanning returns the cost of a scan for one pattern.
func (m *Model) Scanning(p Pattern) float64 {
	reading := m.facts.TextMissing * m.textPage * m.facts.ScannedRows / max(m.facts.Rows, 1)
	if !m.facts.TextCrowded {
		reading /= m.facts.Patterns
	}
	return scanStart + m.facts.ScannedRows*(m.letter+p.Scan) + reading
}

// Filtering returns the cost of asking the filter of trigrams about one pattern.
func (m *Model) Filtering() float64 {
	lookUp := float64(TrigramLookUp)
	if m.facts.Remote {
		lookUp *= remotePage / readPage
	}
	return scanStart + lookUp*m.facts.ScannedRows/m.facts.PageRows
}

// Scale returns the factor that takes an estimate for one strand of one segment to
// some strands of the whole store.
func (m *Model) Scale(segmentRows uint64, strands int) float64 {
	return float64(strands) * m.facts.Rows / float64(segmentRows)
}

// BacktrackStep returns the cost of a step of a backtracking search in memory.
func (m *Model) BacktrackStep() float64 { return backtrackSteps * m.step }

// Backtracking returns the cost of some such steps, and of the pages that they read.
func (m *Model) Backtracking(steps, stepCost float64) float64 {
	pages := m.pagesRead(steps, m.facts.IndexMissing/2, m.rereads)
	return steps*stepCost + 2*m.indexPage*pages
}

// Locating returns the cost of locating some rows in memory.
func (m *Model) Locating(rows float64) float64 { return rows * m.locate }

// locatingAndChecking adds the cost of checking some of those rows in the text.
func (m *Model) locatingAndChecking(p Pattern, rows, unchecked float64) float64 {
	return m.Locating(rows) + unchecked*(m.fetch+p.Check)
}

// WorthLocating reports whether locating some rows, of which a number must be
// checked in the text, fits what is left of an allowance.
func (m *Model) WorthLocating(p Pattern, rows, unchecked, allowance float64) bool {
	f := &m.facts
	total := m.locatingAndChecking(p, rows, unchecked)
	if f.IndexMissing+f.TextMissing > 0 {
		indexPages := m.pagesRead(rows*f.SampleRate/2, f.IndexMissing, m.rereads)
		textPages := m.pagesRead(unchecked, f.TextMissing, 1)
		total += m.indexPage*indexPages + m.textPage*textPages
	}
	// A scan stops as soon as it has enough hits.
	sure := rows - unchecked
	if f.Limit > 0 && sure > 2*f.Limit {
		allowance *= 2 * f.Limit / sure
	}
	return total <= allowance
}

// OpeningLetters returns how many letters may be scanned in the hope of not having
// to locate and check some rows. It is not positive if that is not worth a try.
func (m *Model) OpeningLetters(p Pattern, rows, unchecked float64) float64 {
	time := openingShare*m.locatingAndChecking(p, rows, unchecked) - scanStart
	return time / (m.letter + p.Scan)
}

// pagesRead returns one pattern's share of the missing pages that are read, when
// every pattern of the call touches so many pages at random.
func (m *Model) pagesRead(touches, missing, rereads float64) float64 {
	f := &m.facts
	pages := (f.Rows/f.PageRows + 1) * rereads
	touched := -math.Expm1(-touches * f.Patterns / pages) // the chance for one page
	return missing * rereads * touched / f.Patterns
}
