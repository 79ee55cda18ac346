package fm

import (
	"sync"
	"sync/atomic"

	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/internal/mem"
)

// Searches pay for their prefix tables as they go. Each pattern earns a little
// credit, and the search that tops it up to a slice builds that many entries of the
// next longer table. So building never costs much more than it has saved, a cold
// search does not wait for it, and no call does more than a slice beyond its share.
//
// The tables and their progress live in the page cache, where they count toward
// the budget and outlast a Refresh.

const (
	// creditPerPattern is in entries of a small table. Such tables stay in the processor's
	// cache, and are cheap enough to have early.
	creditPerPattern = 3
	// In a larger table an entry costs more: once for each smallTable entries, up to
	// dearestEntry. A pattern then pays about the time of the one step that the longer
	// table will save it.
	smallTable   = 1 << 17
	dearestEntry = 8
	// hugePageEntries take as long to build as a huge page takes to map.
	hugePageEntries = 1 << 14
	// growthSlice is how much credit is worth a turn at building.
	growthSlice = 4096
	// forecastLength is the shortest table that comes with a forecast. A search has
	// read most pages by the time that it is earned.
	forecastLength = 6
	// rowsPerEntry keeps a table no larger than about the BWTs themselves.
	rowsPerEntry = 8
	// maxEntries lets a prefetch name each element of a table in 32 bits.
	maxEntries = 1 << 29
)

// A growth is the progress of one PrefixTable.
type growth struct {
	complete atomic.Bool
	credit   atomic.Int64 // toward the next longer table

	mu        sync.Mutex // held by the search that builds
	populated int        // how many of its intervals have their memory
	extended  uint64     // how many words of the shorter table it has taken in
	forecast  forecast   // so far; it shares the table's memory
}

// prefixTable notes that some patterns are about to be searched, and returns the
// table to start them with, or nil.
func (ix *Index) prefixTable(patterns int) *PrefixTable {
	p := &ix.prefixes
	length := p.length.Load()
	if length == 0 && p.final.Load() {
		return nil
	}
	t := ix.prefixes.tables.Find(uint64(length))
	if t == nil || !t.growth.complete.Load() {
		// The cache has evicted it, so it must be earned again.
		t = ix.emptyPrefixTable()
		p.length.Store(0)
		p.final.Store(false)
	}
	if !p.final.Load() && t.growth.credit.Add(creditPerPattern*int64(patterns)) >= growthSlice {
		t = ix.grow(t, growthSlice+2*creditPerPattern*int64(patterns))
	}
	if t.length < 2 {
		return nil
	}
	return t
}

// emptyPrefixTable returns the table of the word of no letters, which growth starts from.
func (ix *Index) emptyPrefixTable() *PrefixTable {
	t := newPrefixTable(0, 1, ix.layout.Rows)
	t.set(0, ix.Root())
	t.growth.complete.Store(true)
	ix.prefixes.tables.Insert(0, t)
	return t
}

// grow spends the credit of t, up to most, and returns the longest complete table.
func (ix *Index) grow(t *PrefixTable, most int64) *PrefixTable {
	if !ix.prefixes.growing.TryLock() {
		return t
	}
	defer ix.prefixes.growing.Unlock()
	for {
		longer := ix.longerTable(t)
		if longer == nil {
			ix.prefixes.final.Store(true)
			return t
		}
		spent := ix.build(t, longer, min(t.growth.credit.Load(), most))
		left := t.growth.credit.Add(-spent)
		if !longer.growth.complete.Load() {
			return t
		}
		ix.prefixes.length.Store(int32(longer.length))
		t.growth.credit.Store(0)
		longer.growth.credit.Add(left)
		t = longer
		most -= spent
	}
}

// build works on a table until it is complete or the credit is spent.
func (ix *Index) build(shorter, t *PrefixTable, credit int64) (spent int64) {
	if !t.growth.mu.TryLock() {
		return 0 // A search of another snapshot is at it.
	}
	defer t.growth.mu.Unlock()
	for spent < credit && !t.growth.complete.Load() {
		cost, err := ix.buildSome(shorter, t)
		if err != nil {
			return credit // The searches will meet the same page, and report it.
		}
		spent += cost * min(max(int64(t.words())/smallTable, 1), dearestEntry)
	}
	return spent
}

// longerTable finds or starts the table that follows t. It returns nil if that
// would not be small beside both the segment and the cache.
func (ix *Index) longerTable(t *PrefixTable) *PrefixTable {
	if t.length+1 == PrefixTables {
		return nil
	}
	longer := ix.prefixes.tables.Find(uint64(t.length + 1))
	if longer != nil {
		return longer
	}
	entries := t.words() * ix.prefixes.radix
	if entries > min(ix.layout.Rows/rowsPerEntry, maxEntries) || int64(4*t.entryLen*entries) > ix.segment.PrefixBytes() {
		return nil
	}
	longer = newPrefixTable(t.length+1, entries, ix.layout.Rows)
	if t.forecast != nil {
		longer.forecast = t.forecast
		longer.growth.forecast = t.forecast
	} else if n := ix.forecastLen(); n > 0 && longer.length >= forecastLength {
		longer.forecast = make(forecast, n)
		longer.growth.forecast = longer.forecast[:0]
	}
	ix.prefixes.tables.Insert(uint64(longer.length), longer)
	return longer
}

// buildSome does the next small job of building a table, and returns its cost in entries.
func (ix *Index) buildSome(shorter, t *PrefixTable) (cost int64, err error) {
	g, words := t.growth, shorter.words()
	switch {
	case g.populated < len(t.intervals):
		// Two pages' worth holds one whole page wherever the array starts.
		const step = mem.HugePage / 4
		mem.Populate(t.intervals[g.populated:min(g.populated+2*step-1, len(t.intervals))])
		g.populated += step
		return min(int64(t.words())/16, hugePageEntries), nil
	case len(g.forecast) < len(t.forecast):
		g.forecast, err = ix.extendForecast(g.forecast)
		return NarrowWidth, err
	case g.extended < words:
		n := min(words-g.extended, max(4*NarrowWidth/ix.prefixes.radix, 1))
		entries, err := ix.extendWords(shorter, t, g.extended, n)
		if err != nil {
			return 0, err
		}
		g.extended += n
		return int64(max(entries, int(n))), nil
	}
	g.complete.Store(true)
	return 0, nil
}

// extendWords puts each letter in front of n words of a shorter table. A word's
// first letter is its highest digit, so a pass goes through the BWT in order. It
// returns how many of the longer words occur.
func (ix *Index) extendWords(shorter, t *PrefixTable, first, n uint64) (entries int, err error) {
	words := make([]bidi.Interval, n)
	for i := range words {
		words[i] = shorter.at(first + uint64(i))
	}
	branches, err := ix.Expand(bidi.Left, words, make([]bidi.Branch, 0, n*min(ix.prefixes.radix, 8)))
	if err != nil {
		return 0, err
	}
	perLetter := shorter.words()
	for _, b := range branches {
		digit := uint64(ix.prefixes.digits[b.Letter])
		if digit < ix.prefixes.radix {
			t.set(digit*perLetter+first+uint64(b.From), b.Interval)
		}
	}
	return len(branches), nil
}
