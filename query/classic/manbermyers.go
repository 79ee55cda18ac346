package classic

import (
	"context"
	"iter"

	"github.com/ixstore/ixstore/internal/bidi"
)

// ManberMyers finds a pattern of m letters in O(m + log n) by binary search in
// the suffix array (section 3.1).
type ManberMyers struct {
	source *source
	// Each row is the middle of just one pair of bounds. These hold how many
	// letters it shares with the lower and with the upper bound of that pair.
	withLower, withUpper *packed
}

// NewManberMyers indexes texts.
func NewManberMyers(ctx context.Context, texts ...[]byte) (*ManberMyers, error) {
	s, err := newSource(ctx, texts)
	if err != nil {
		return nil, err
	}
	lcp := s.lcp(s.inverse())
	m := &ManberMyers{s, newPacked(s.n, int(lcp.mask)), newPacked(s.n, int(lcp.mask))}
	// Row 0 is a separator, below every pattern; row n stands above them all.
	var fill func(lower, upper int) (shared int)
	fill = func(lower, upper int) int {
		if upper-lower == 1 {
			if upper == s.n {
				return 0
			}
			return lcp.at(upper)
		}
		middle := (lower + upper) / 2
		below, above := fill(lower, middle), fill(middle, upper)
		m.withLower.set(middle, below)
		m.withUpper.set(middle, above)
		return min(below, above)
	}
	fill(0, s.n)
	return m, nil
}

// Size returns the bytes of memory that the index takes.
func (m *ManberMyers) Size() int64 {
	if m.unbuilt() {
		return 0
	}
	return sizeOf(m.source.layout, m.source.text, m.source.sa, m.withLower, m.withUpper)
}

// Count returns the number of hits of pattern.
func (m *ManberMyers) Count(pattern []byte) (int64, error) {
	if m.unbuilt() {
		return 0, errUnbuilt
	}
	return count(pattern, m.find)
}

// Locate returns the hits of pattern, in the order of their rows.
func (m *ManberMyers) Locate(pattern []byte) iter.Seq2[Hit, error] {
	if m.unbuilt() {
		return failedSearch(errUnbuilt)
	}
	return m.source.locate(m.source.sa, pattern, m.find)
}

func (m *ManberMyers) find(pattern []byte) bidi.Interval {
	return m.source.find(pattern, func(after bool) int {
		row, _ := m.bound(pattern, after)
		return row
	})
}

// find makes the interval of pattern from a search for its two bounds.
func (l *layout) find(pattern []byte, bound func(after bool) int) bidi.Interval {
	for _, letter := range pattern {
		if l.symbols[letter] == separator {
			return bidi.Interval{}
		}
	}
	if lo, hi := bound(false), bound(true); lo < hi {
		return interval(lo, hi, uint64(len(pattern)))
	}
	return bidi.Interval{}
}

// bound returns the first row of pattern, or the first after it, and the
// number of letters that matched on the way.
func (m *ManberMyers) bound(pattern []byte, after bool) (row, matches int) {
	lower, upper := 0, m.source.n
	inLower, inUpper := 0, 0 // how much of pattern each bound starts with
	for upper-lower > 1 {
		middle := (lower + upper) / 2
		// Judge by the bound that is more like the pattern.
		known, shared, nearLower := inLower, m.withLower.at(middle), true
		if inUpper > inLower {
			known, shared, nearLower = inUpper, m.withUpper.at(middle), false
		}
		// If the middle follows that bound for longer than the pattern does, it is on
		// the bound's side; if for less long, on the other. Only a tie reads the text.
		matched, isLower := min(known, shared), nearLower == (shared > known)
		if shared == known {
			p := m.source.sa.at(middle)
			for matched < len(pattern) && m.source.text.at(p+matched) == m.source.symbols[pattern[matched]] {
				matched++
			}
			matches += matched - known
			if isLower = after; matched < len(pattern) {
				isLower = m.source.text.at(p+matched) < m.source.symbols[pattern[matched]]
			}
		}
		if isLower {
			lower, inLower = middle, matched
		} else {
			upper, inUpper = middle, matched
		}
	}
	return upper, matches
}
