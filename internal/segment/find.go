package segment

import (
	"context"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/bidi"
)

// Rows is the interval [Lo, Hi) of the suffixes that start with a pattern.
type Rows struct{ Lo, Hi uint64 }

// Find is backward search (algorithm 4.1 of the thesis). It reads at most two
// pages a letter, and allocates nothing when they are resident.
func (ix *Index) Find(pattern []byte) (Rows, error) {
	words := ix.wordTable(1)
	r, rest := words.start(ix, pattern)
	bwt, bits, mask := &ix.bwt[bidi.Left], ix.PageBits, ix.PageRows()-1
	i := rest
	for ; i > 0 && r.Lo < r.Hi; i-- {
		symbol := ix.Symbols[pattern[i-1]]
		if symbol == 0 {
			return Rows{}, nil
		}
		if (rest-i)%forecastSteps == 0 && words != nil && words.forecast != nil {
			words.forecast.prefetch(ix, r, pattern[:i])
		}
		lo, err := bwt.get(r.Lo >> bits)
		if err != nil {
			return Rows{}, err
		}
		hi := lo
		if r.Hi>>bits != r.Lo>>bits {
			if hi, err = bwt.get(r.Hi >> bits); err != nil {
				return Rows{}, err
			}
		}
		r = Rows{lo.Occ(symbol, int(r.Lo&mask)), hi.Occ(symbol, int(r.Hi&mask))}
	}
	ix.set.cache.Count(2*(rest-i), 0)
	return r.valid(), nil
}

// valid makes every empty interval the zero one.
func (r Rows) valid() Rows {
	if r.Lo >= r.Hi {
		return Rows{}
	}
	return r
}

// A search is a lane of FindAll.
type search struct {
	pattern int32
	rest    int32 // the letters still to be matched
}

// FindAll is Find for many patterns, each shorter than 2 GiB.
func (ix *Index) FindAll(ctx context.Context, patterns [][]byte, found []Rows) error {
	b := getBatch()
	defer b.release()
	words := ix.wordTable(len(patterns))
	lanes := ix.lanes(codec.PartBWT)
	if lanes > warmLanes && ix.worthSweeping(len(patterns)) {
		return ix.findBySweeps(ctx, words, patterns, found)
	}
	find, least := ix.findSymbols, warmLanes
	if ix.Alphabet == codec.DNA {
		find, least = ix.findBases, 2*warmLanes
	}
	lanes = max(lanes/3, least)
	for start := 0; start < len(patterns); start += lanes {
		end := min(start+lanes, len(patterns))
		if err := find(ctx, b, words, patterns[start:end], found[start:end]); err != nil {
			return err
		}
	}
	return nil
}

// FindWords is FindAll for bidirectional searches that will not need Aux.
func (ix *Index) FindWords(ctx context.Context, words [][]byte, found []bidi.Interval) error {
	b := getBatch()
	defer b.release()
	b.found = resize(b.found, len(words))
	err := ix.FindAll(ctx, words, b.found)
	for i, r := range b.found {
		found[i] = bidi.Interval{Lo: r.Lo, Width: r.Hi - r.Lo}
	}
	return err
}

// startSearches fills a batch with the searches that need a rank, and their rows.
func (ix *Index) startSearches(b *batch, words *wordTable, patterns [][]byte, found []Rows) {
	b.next = resize(b.next, len(patterns))
	words.lookUp(ix, patterns, b.next)
	b.rows, b.searches = b.rows[:0], b.searches[:0]
	for i, pattern := range patterns {
		if r, rest := words.startAt(ix, pattern, b.next[i]); rest == 0 || r.Lo >= r.Hi {
			found[i] = r.valid()
		} else {
			b.rows, b.searches = append(b.rows, r.Lo, r.Hi), append(b.searches, search{int32(i), int32(rest)})
		}
	}
}

// findSymbols is FindAll for one batch.
func (ix *Index) findSymbols(ctx context.Context, b *batch, words *wordTable, patterns [][]byte, found []Rows) error {
	ix.startSearches(b, words, patterns, found)
	b.symbols = resize(b.symbols, len(b.rows))
	rows, symbols, searches := b.rows, b.symbols, b.searches
	for round := 0; ; round++ {
		n := 0
		for i, s := range searches {
			r := Rows{rows[2*i], rows[2*i+1]}
			if s.rest == 0 || r.Lo >= r.Hi {
				found[s.pattern] = r.valid()
				continue
			}
			s.rest--
			symbol := ix.Symbols[patterns[s.pattern][s.rest]]
			if symbol == 0 {
				found[s.pattern] = Rows{}
				continue
			}
			rows[2*n], rows[2*n+1], symbols[2*n], symbols[2*n+1], searches[n] = r.Lo, r.Hi, symbol, symbol, s
			n++
		}
		if searches = searches[:n]; n == 0 {
			return nil
		}
		if round%64 == 0 || n > warmLanes {
			if err := ctx.Err(); err != nil {
				return err
			}
		}
		if err := ix.step(b, bidi.Left, rows[:2*n], symbols, false); err != nil {
			return err
		}
	}
}
