package fm

import (
	"math"
	"sync"
	"sync/atomic"

	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/internal/mem"
	"github.com/ixstore/ixstore/internal/pagecache"
)

// A prefix table has the interval of every word of one length, and so spares a
// search its first steps, which are also its dearest. A word's place in the table is
// the word read as a number, with its first letter as the highest digit. In DNA the
// digits are the four bases.
//
// The tables are not stored. Searches derive them from the BWT: see prefix_growth.go.

// PrefixTables is how many lengths a table may have, from 0 on.
const PrefixTables = 14

// A PrefixTable is one such table. It lives in the page cache.
type PrefixTable struct {
	length    int
	entryLen  uint64
	intervals []uint32 // an entry for each word, by its number
	forecast  forecast
	growth    *growth
}

// An entry has the low 32 bits of Lo, Width and Aux. In a segment with more rows than those can
// count, a fourth element has highBits more of each.
const (
	shortEntry = 3
	longEntry  = 4
	highBits   = 10
	highMask   = 1<<highBits - 1
	// maxTableRows is the size of the largest segment that has tables.
	maxTableRows = 1<<(32+highBits) - 1
)

// entryLenFor returns how many elements an entry takes in a segment of so many rows.
func entryLenFor(rows uint64) uint64 {
	if rows > math.MaxUint32 {
		return longEntry
	}
	return shortEntry
}

// newPrefixTable returns a table of empty intervals, for a segment of so many rows.
func newPrefixTable(length int, words, rows uint64) *PrefixTable {
	entryLen := entryLenFor(rows)
	return &PrefixTable{length: length, entryLen: entryLen, intervals: make([]uint32, entryLen*words), growth: &growth{}}
}

// Size returns the bytes of memory that the table takes.
func (t PrefixTable) Size() int { return 4*len(t.intervals) + 16*len(t.forecast) }

func (t *PrefixTable) words() uint64 { return uint64(len(t.intervals)) / t.entryLen }

func (t *PrefixTable) at(word uint64) bidi.Interval {
	entry := t.intervals[t.entryLen*word:]
	w := bidi.Interval{Lo: uint64(entry[0]), Width: uint64(entry[1]), Aux: uint64(entry[2])}
	if t.entryLen == longEntry {
		high := uint64(entry[3])
		w.Lo |= high & highMask << 32
		w.Width |= high >> highBits & highMask << 32
		w.Aux |= high >> (2 * highBits) << 32
	}
	return w
}

func (t *PrefixTable) set(word uint64, w bidi.Interval) {
	entry := t.intervals[t.entryLen*word:]
	*(*[shortEntry]uint32)(entry) = [shortEntry]uint32{uint32(w.Lo), uint32(w.Width), uint32(w.Aux)}
	if t.entryLen == longEntry {
		entry[3] = uint32(w.Lo>>32 | w.Width>>32<<highBits | w.Aux>>32<<(2*highBits))
	}
}

// prefetch starts loading the entries of at most twice NarrowWidth words. The table may be nil.
func (t *PrefixTable) prefetch(words []uint64) {
	if t == nil {
		return
	}
	var entries [2 * NarrowWidth]int32
	for i, word := range words {
		entries[i] = int32(t.entryLen * word)
	}
	mem.Prefetch(t.intervals, entries[:len(words)], 0)
}

// prefixes is what an Index knows of its tables.
type prefixes struct {
	tables *pagecache.Table[PrefixTable] // by length
	// The last radix symbols, from firstSymbol on, are the digits.
	radix       uint64
	firstSymbol uint16
	digits      [256]uint8 // of each byte, or noDigit

	length atomic.Int32 // of the longest table that is known to be complete
	final  atomic.Bool  // no longer table would fit
	// growing keeps two searches from allocating the same table.
	growing sync.Mutex
}

const noDigit = 255

func (ix *Index) openPrefixes(tables *pagecache.Table[PrefixTable]) {
	p := &ix.prefixes
	p.tables = tables
	p.radix = uint64(min(len(ix.Header.Letters), noDigit))
	if ix.isDNA() {
		p.radix = 4
	}
	p.firstSymbol = uint16(len(ix.Header.Counts)) - uint16(p.radix)
	for b, symbol := range ix.Symbols {
		p.digits[b] = noDigit
		if symbol >= p.firstSymbol {
			p.digits[b] = uint8(symbol - p.firstSymbol)
		}
	}
	// Building over a network would cost more than it saves.
	p.final.Store(p.radix < 2 || ix.layout.Rows > maxTableRows || ix.segment.Remote())
	// An earlier snapshot may have left tables in the cache.
	for length := range PrefixTables {
		t := tables.Find(uint64(length))
		if t != nil && t.growth.complete.Load() {
			p.length.Store(int32(length))
		}
	}
}

// noWord is the number of a word that a table lacks.
const noWord = math.MaxUint64

// wordNumber returns the number of the word at a pattern's end. The table may be nil.
func (ix *Index) wordNumber(t *PrefixTable, pattern []byte) uint64 {
	if t == nil || len(pattern) < t.length {
		return noWord
	}
	word, highest := uint64(0), uint8(0)
	for _, b := range pattern[len(pattern)-t.length:] {
		digit := ix.prefixes.digits[b]
		word = word*ix.prefixes.radix + uint64(digit)
		highest = max(highest, digit)
	}
	if highest == noDigit {
		return noWord
	}
	return word
}

// startSearch returns the rows of as much of a pattern's end as needs no rank, and
// the length of the rest. word is the pattern's wordNumber.
func (ix *Index) startSearch(t *PrefixTable, pattern []byte, word uint64) (r Rows, rest int) {
	if word != noWord {
		w := t.at(word)
		return Rows{w.Lo, w.Lo + w.Width}, len(pattern) - t.length
	}
	if len(pattern) == 0 {
		return Rows{0, ix.layout.Rows}, 0
	}
	symbol := ix.Symbols[pattern[len(pattern)-1]]
	if symbol != 0 {
		r = Rows{ix.cArray[symbol], ix.cArray[symbol+1]}
	}
	return r, len(pattern) - 1
}

// A Shortcut spares bidirectional searches their first steps.
type Shortcut struct {
	ix    *Index
	table *PrefixTable
}

// Shortcut notes that some searches are about to start.
func (ix *Index) Shortcut(searches int) Shortcut { return Shortcut{ix, ix.prefixTable(searches)} }

// Start sets each found[i] to the interval of the first n letters that a search
// for words[i] toward a side would match, or to the root if it does not know them.
func (s Shortcut) Start(side bidi.Side, words [][]byte, found []bidi.Interval) (n int) {
	if s.table != nil {
		n = s.table.length
	}
	// The numbers come first, so that the second loop's cache misses overlap.
	for i, word := range words {
		if side == bidi.Right {
			word = word[:min(len(word), n)]
		}
		found[i].Lo = s.ix.wordNumber(s.table, word)
	}
	for i := range words {
		number := found[i].Lo
		if number == noWord {
			found[i] = s.ix.Root()
		} else {
			found[i] = s.table.at(number)
		}
	}
	return n
}
