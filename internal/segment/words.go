package segment

import (
	"math"
	"sync/atomic"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/internal/mem"
)

const maxWordLen = 13

// A wordTable has the interval of every word of one length, which spares a
// search its first steps. It is not stored. It is derived from the BWT, at a
// length that grows with the patterns searched so far, so that building it never
// costs much more than it has saved, and a cold search never waits for it.
type wordTable struct {
	length    int
	intervals []uint32 // Lo, Width and Aux, by the word as a number
	forecast  forecast
}

func (t wordTable) Size() int { return 4*len(t.intervals) + 16*len(t.forecast) }

func (t *wordTable) at(word uint64) bidi.Interval {
	w := t.intervals[3*word:][:3]
	return bidi.Interval{Lo: uint64(w[0]), Width: uint64(w[1]), Aux: uint64(w[2])}
}

func (t *wordTable) set(word uint64, w bidi.Interval) {
	*(*[3]uint32)(t.intervals[3*word:]) = [3]uint32{uint32(w.Lo), uint32(w.Width), uint32(w.Aux)}
}

// wordUsage says which wordTable an index uses, and when it earns a longer one.
type wordUsage struct {
	digits   [256]uint8 // of each byte; radix or more if words leave it out
	radix    uint64
	length   atomic.Int32
	patterns atomic.Int64
	due      atomic.Int64 // the count of patterns at which to build again
}

const (
	// minWordEntries is the size below which a table saves nothing.
	minWordEntries = 4096
	// entriesPerPattern is about how many entries are built in the time of the one
	// step that a longer table saves a pattern.
	entriesPerPattern = 2
)

func (ix *Index) initWords() {
	u := &ix.usage
	if u.radix = uint64(min(len(ix.Header.Letters), 255)); ix.Alphabet == codec.DNA {
		u.radix = 4
	}
	for b, symbol := range ix.Symbols {
		if u.digits[b] = 255; symbol >= ix.firstWordSymbol() {
			u.digits[b] = uint8(symbol - ix.firstWordSymbol())
		}
	}
	if u.due.Store(minWordEntries / entriesPerPattern); u.radix < 2 || ix.Rows > math.MaxUint32 || ix.set.remote {
		u.due.Store(math.MaxInt64)
	}
}

func (ix *Index) firstWordSymbol() uint16 {
	return uint16(len(ix.Header.Counts)) - uint16(ix.usage.radix)
}

// wordTable notes that some patterns are about to be searched, and returns the
// table to start them with, or nil.
func (ix *Index) wordTable(patterns int) *wordTable {
	u := &ix.usage
	if due := u.due.Load(); due != math.MaxInt64 {
		if seen := u.patterns.Add(int64(patterns)); seen >= due && u.due.CompareAndSwap(due, math.MaxInt64) {
			ix.growWords(seen)
		}
	}
	length := u.length.Load()
	if length == 0 {
		return nil
	}
	t := ix.words.table.Find(uint64(length))
	if t == nil && u.length.CompareAndSwap(length, 0) {
		// The cache has evicted it, so it must be earned again.
		u.patterns.Store(0)
		u.due.Store(minWordEntries / entriesPerPattern)
	}
	return t
}

// growWords builds the longest table that the patterns seen have paid for, and
// that is small beside both the segment and the cache.
func (ix *Index) growWords(seen int64) {
	u := &ix.usage
	spare := ix.set.cache.Capacity()/int64(len(ix.set.Segments)+1) - ResidentBytes(ix.Layout, codec.PartBWT)
	limit := uint64(max(min(int64(ix.Rows/8), spare/24), 0))
	length, entries := 0, uint64(1)
	for length < maxWordLen && entries*u.radix <= min(limit, entriesPerPattern*uint64(seen)) {
		length, entries = length+1, entries*u.radix
	}
	if length >= 2 && int32(length) > u.length.Load() {
		if ix.words.table.Find(uint64(length)) == nil {
			t, err := ix.buildWords(length, entries)
			if err != nil {
				return // The searches will meet the same page, and report it.
			}
			ix.words.table.Insert(uint64(length), t)
		}
		u.length.Store(int32(length))
	}
	if length < maxWordLen && entries*u.radix <= limit {
		u.due.Store(int64(entries*u.radix/entriesPerPattern + 1))
	}
}

// buildWords extends all words by one letter at a time, in place. A word's first
// letter is its highest digit, so each pass goes through the BWT in order.
func (ix *Index) buildWords(length int, entries uint64) (*wordTable, error) {
	allocate := mem.Large[uint32]
	if ix.set.roomy && entries >= 1<<16 {
		allocate = mem.Aligned[uint32]
	}
	t := &wordTable{length: length, intervals: allocate(3 * int(entries))}
	t.set(0, ix.Root())
	var (
		block    [warmLanes]bidi.Interval
		branches []bidi.Branch
		err      error
	)
	for words := uint64(1); words < entries; words *= ix.usage.radix {
		for first := uint64(0); first < words; first += warmLanes {
			n := min(words-first, warmLanes)
			for i := range n {
				block[i] = t.at(first + i)
				t.set(first+i, bidi.Interval{})
			}
			if branches, err = ix.Expand(bidi.Left, block[:n], branches[:0]); err != nil {
				return nil, err
			}
			for _, b := range branches {
				if digit := uint64(ix.usage.digits[b.Letter]); digit < ix.usage.radix {
					t.set(digit*words+first+uint64(b.From), b.Interval)
				}
			}
		}
	}
	t.forecast, err = ix.buildForecast()
	return t, err
}

// noWord is the number of a word that the table lacks.
const noWord = math.MaxUint64

// number returns the number of the word at a pattern's end. The table may be nil.
func (t *wordTable) number(ix *Index, pattern []byte) uint64 {
	if t == nil || len(pattern) < t.length {
		return noWord
	}
	word, highest, radix := uint64(0), uint8(0), ix.usage.radix
	for _, b := range pattern[len(pattern)-t.length:] {
		digit := ix.usage.digits[b]
		word, highest = word*radix+uint64(digit), max(highest, digit)
	}
	if uint64(highest) >= radix {
		return noWord
	}
	return word
}

// lookUp is number for many patterns, and prefetches their entries.
func (t *wordTable) lookUp(ix *Index, patterns [][]byte, numbers []uint64) {
	var entries [warmLanes]int32
	for i, pattern := range patterns {
		numbers[i] = t.number(ix, pattern)
		entries[i%warmLanes] = int32(3 * numbers[i])
	}
	if t != nil {
		mem.Prefetch(t.intervals, entries[:min(len(patterns), warmLanes)], 0)
	}
}

// start returns the interval of as much of a pattern's end as needs no rank,
// and the length of the rest.
func (t *wordTable) start(ix *Index, pattern []byte) (r Rows, rest int) {
	return t.startAt(ix, pattern, t.number(ix, pattern))
}

func (t *wordTable) startAt(ix *Index, pattern []byte, word uint64) (r Rows, rest int) {
	if word != noWord {
		w := t.at(word)
		return Rows{w.Lo, w.Lo + w.Width}, len(pattern) - t.length
	}
	if len(pattern) == 0 {
		return Rows{0, ix.Rows}, 0
	}
	if symbol := ix.Symbols[pattern[len(pattern)-1]]; symbol != 0 {
		r = Rows{ix.cArray[symbol], ix.cArray[symbol+1]}
	}
	return r, len(pattern) - 1
}

// A Shortcut spares bidirectional searches their first steps.
type Shortcut struct {
	ix    *Index
	table *wordTable
}

// Shortcut notes that some searches are about to start.
func (ix *Index) Shortcut(searches int) Shortcut { return Shortcut{ix, ix.wordTable(searches)} }

// Start sets each found[i] to the interval of the first n letters that a search
// for words[i] toward a side would match, or to the root if it does not know them.
// The look-ups of one call overlap.
func (s Shortcut) Start(side bidi.Side, words [][]byte, found []bidi.Interval) (n int) {
	if s.table != nil {
		n = s.table.length
	}
	for i, word := range words {
		if side == bidi.Right {
			word = word[:min(len(word), n)]
		}
		found[i].Lo = s.table.number(s.ix, word)
	}
	root := s.ix.Root()
	for i := range words {
		if number := found[i].Lo; number != noWord {
			found[i] = s.table.at(number)
		} else {
			found[i] = root
		}
	}
	return n
}
