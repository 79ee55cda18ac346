package segment

import (
	"math"
	"sync"
	"sync/atomic"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/internal/mem"
)

const maxWordLen = 13

// A wordTable has the interval of every word of one length, which spares a
// search its first steps. It is not stored, but derived from the BWT: see
// words_growth.go.
type wordTable struct {
	length    int
	intervals []uint32 // Lo, Width and Aux, by the word as a number
	forecast  forecast
	growth    *growth
}

func (t wordTable) Size() int { return 4*len(t.intervals) + 16*cap(t.forecast) }

func (t *wordTable) at(word uint64) bidi.Interval {
	w := t.intervals[3*word:][:3]
	return bidi.Interval{Lo: uint64(w[0]), Width: uint64(w[1]), Aux: uint64(w[2])}
}

func (t *wordTable) set(word uint64, w bidi.Interval) {
	*(*[3]uint32)(t.intervals[3*word:]) = [3]uint32{uint32(w.Lo), uint32(w.Width), uint32(w.Aux)}
}

// wordUsage says which wordTable an index uses.
type wordUsage struct {
	digits [256]uint8 // of each byte; radix or more if words leave it out
	radix  uint64
	length atomic.Int32 // of the longest table that is known to be complete
	final  atomic.Bool  // no longer table would fit
	// growing keeps two searches from allocating the same table.
	growing sync.Mutex
}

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
	u.final.Store(u.radix < 2 || ix.Rows > math.MaxUint32 || ix.set.remote)
	// An earlier snapshot may have left tables in the cache.
	for length := range maxWordLen + 1 {
		t := ix.words.table.Find(uint64(length))
		if t != nil && t.growth.complete.Load() {
			u.length.Store(int32(length))
		}
	}
}

func (ix *Index) firstWordSymbol() uint16 {
	return uint16(len(ix.Header.Counts)) - uint16(ix.usage.radix)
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
