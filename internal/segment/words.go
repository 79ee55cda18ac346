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
	intervals []uint64 // Lo, and Hi<<32, by the word as a number
}

func (t wordTable) Size() int { return 8 * len(t.intervals) }

// wordUsage says which wordTable an index uses, and when it earns a longer one.
type wordUsage struct {
	digits   [256]uint8 // of each byte; radix or more if words leave it out
	radix    uint64
	length   atomic.Int32
	patterns atomic.Int64
	due      atomic.Int64 // the count of patterns at which to build again
}

// minWordEntries is the size below which a table saves nothing.
const minWordEntries = 4096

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
	if u.due.Store(minWordEntries / 2); u.radix < 2 || ix.Rows > math.MaxUint32 || ix.set.remote {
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
		u.due.Store(minWordEntries / 2)
	}
	return t
}

// growWords builds the longest table that the patterns seen have paid for, and
// that is small beside both the segment and the cache.
func (ix *Index) growWords(seen int64) {
	u := &ix.usage
	spare := ix.set.cache.Capacity()/int64(len(ix.set.Segments)+1) - ResidentBytes(ix.Layout, codec.PartBWT)
	limit := uint64(max(min(int64(ix.Rows/8), spare/16), 0))
	length, entries := 0, uint64(1)
	for length < maxWordLen && entries*u.radix <= min(limit, 2*uint64(seen)) {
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
		u.due.Store(int64(entries * u.radix / 2))
	}
}

// buildWords extends all words by one letter at a time, in place. A word's first
// letter is its highest digit, so each pass goes through the BWT in order.
func (ix *Index) buildWords(length int, entries uint64) (*wordTable, error) {
	t := &wordTable{length, mem.Large[uint64](int(entries))}
	t.intervals[0] = ix.Rows << 32
	b := getBatch()
	defer b.release()
	b.symbols = resize(b.symbols, warmLanes)
	var targets [warmLanes / 2]uint64
	flush := func() error {
		err := ix.step(b, bidi.Left, b.rows, b.symbols, false)
		for i := range len(b.rows) / 2 {
			t.intervals[targets[i]] = b.rows[2*i] | b.rows[2*i+1]<<32
		}
		b.rows = b.rows[:0]
		return err
	}
	for words := uint64(1); words < entries; words *= ix.usage.radix {
		for w, interval := range t.intervals[:words] {
			for digit := uint64(0); digit < ix.usage.radix && uint32(interval) < uint32(interval>>32); digit++ {
				n, symbol := len(b.rows), ix.firstWordSymbol()+uint16(digit)
				b.rows = append(b.rows, interval&math.MaxUint32, interval>>32)
				b.symbols[n], b.symbols[n+1], targets[n/2] = symbol, symbol, digit*words+uint64(w)
				if len(b.rows) == warmLanes {
					if err := flush(); err != nil {
						return nil, err
					}
				}
			}
		}
		if err := flush(); err != nil {
			return nil, err
		}
	}
	return t, nil
}

// start returns the interval of as much of a pattern's end as needs no rank,
// and the length of the rest. The table may be nil.
func (t *wordTable) start(ix *Index, pattern []byte) (r Rows, rest int) {
	if t != nil && len(pattern) >= t.length {
		rest = len(pattern) - t.length
		word, highest := uint64(0), uint8(0)
		for _, b := range pattern[rest:] {
			digit := ix.usage.digits[b]
			word, highest = word*ix.usage.radix+uint64(digit), max(highest, digit)
		}
		if uint64(highest) < ix.usage.radix {
			interval := t.intervals[word]
			return Rows{interval & math.MaxUint32, interval >> 32}, rest
		}
	}
	if len(pattern) == 0 {
		return Rows{0, ix.Rows}, 0
	}
	if symbol := ix.Symbols[pattern[len(pattern)-1]]; symbol != 0 {
		r = Rows{ix.cArray[symbol], ix.cArray[symbol+1]}
	}
	return r, len(pattern) - 1
}
