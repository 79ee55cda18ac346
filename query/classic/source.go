package classic

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/internal/suffixsort"
)

// MaxSymbols is the most letters and separators in one index.
const MaxSymbols = suffixsort.MaxLen

// The errors of the constructors, besides that of their context.
var (
	ErrNoTexts  = errors.New("no texts to index")
	ErrTooLarge = errors.New("texts too large for an index in memory")
)

// A symbol is the separator, or the rank from 1 of a letter among those that occur.
type symbol = int

const separator symbol = 0

// A layout is what every index knows of its texts: the alphabet, the C-array
// and where each text starts.
type layout struct {
	n       int
	symbols [256]symbol // separator for a letter that does not occur
	letters []byte      // by symbol
	c       []int       // rows c[s] to c[s+1]-1 start with the symbol s
	starts  []int32     // of each text, and then n
}

func (l *layout) sigma() int { return len(l.letters) }

func (l *layout) size() int64 { return int64(8*len(l.symbols) + 9*len(l.c) + 4*len(l.starts)) }

// first returns the first symbol of a row: lookup_C of section 3.2.2.
func (l *layout) first(row int) symbol {
	s, _ := slices.BinarySearch(l.c, row+1)
	return s - 1
}

// textAt returns the number of the text that holds a position.
func (l *layout) textAt(position int) int {
	text, _ := slices.BinarySearch(l.starts, int32(position+1))
	return text - 1
}

// split turns a position in the joined texts into the number of a text and an
// offset in it.
func (l *layout) split(position int) (text, offset int) {
	text = l.textAt(position)
	return text, position - int(l.starts[text])
}

// branch appends the extension by c, if c is a letter and the extension occurs.
func (l *layout) branch(dst []bidi.Branch, c symbol, extended bidi.Interval) []bidi.Branch {
	if c == separator || extended.Width == 0 {
		return dst
	}
	return append(dst, bidi.Branch{Interval: extended, Letter: l.letters[c]})
}

// tryLetters expands a word for a stepper that cannot list the letters beside
// it: it tries one after another until all occurrences are accounted for.
func (l *layout) tryLetters(extend func(bidi.Interval, symbol) bidi.Interval, word bidi.Interval, dst []bidi.Branch) []bidi.Branch {
	for c, rest := separator+1, word.Width; c < l.sigma() && rest > 0; c++ {
		extended := extend(word, c)
		dst = l.branch(dst, c, extended)
		rest -= extended.Width
	}
	return dst
}

// A source is what indexes are built from: the joined texts and their suffix array.
type source struct {
	*layout
	text, sa *packed
}

func newSource(ctx context.Context, texts [][]byte) (*source, error) {
	if ctx == nil {
		return nil, errNilContext
	}
	if len(texts) == 0 {
		return nil, ErrNoTexts
	}
	l := &layout{letters: []byte{0}, c: []int{0, len(texts)}, starts: make([]int32, 1, len(texts)+1)}
	for _, text := range texts {
		if l.n += len(text) + 1; l.n > MaxSymbols {
			return nil, fmt.Errorf("%w: over %d symbols", ErrTooLarge, MaxSymbols)
		}
		l.starts = append(l.starts, int32(l.n))
	}
	var counts [256]int
	for _, text := range texts {
		for _, letter := range text {
			counts[letter]++
		}
	}
	for letter, count := range counts {
		if count > 0 {
			l.symbols[letter] = l.sigma()
			l.letters = append(l.letters, byte(letter))
			l.c = append(l.c, l.c[len(l.c)-1]+count)
		}
	}
	joined := newPacked(l.n, l.sigma()-1)
	for t, text := range texts {
		for i, letter := range text {
			joined.set(int(l.starts[t])+i, l.symbols[letter])
		}
	}
	return sorted(ctx, l, joined)
}

func sorted(ctx context.Context, l *layout, text *packed) (*source, error) {
	counts := make([]int, l.sigma())
	symbols, err := suffixsort.Pack(ctx, 1, make([]byte, suffixsort.PackedLen(l.n, l.sigma())), l.n, l.sigma(), func(into []uint16, position int) {
		for i := range into {
			into[i] = uint16(text.at(position + i))
			counts[into[i]]++
		}
	})
	if err != nil {
		return nil, err
	}
	result, err := new(suffixsort.Sorter).Sort(ctx, symbols, counts, suffixsort.Options{Threads: 1})
	if err != nil {
		return nil, err
	}
	s := &source{l, text, newPacked(l.n, l.n-1)}
	for row, position := range result.SuffixArray() {
		s.sa.set(row, int(position))
	}
	return s, nil
}

// reversed returns the source of the joined texts read backward, with the last
// separator still last.
func (s *source) reversed(ctx context.Context) (*source, error) {
	text := newPacked(s.n, s.sigma()-1)
	for i := range s.n - 1 {
		text.set(i, s.text.at(s.n-2-i))
	}
	l := *s.layout
	l.starts = make([]int32, len(s.starts))
	for t, start := range s.starts {
		l.starts[len(l.starts)-1-t] = int32(s.n) - start
	}
	return sorted(ctx, &l, text)
}

// mirror returns where the word of that length at position starts, reversed,
// in the reversed text; and the other way round.
func (l *layout) mirror(position, length int) int { return l.n - 1 - position - length }

// before returns the symbol before a position. The first text follows the last.
func (s *source) before(position int) symbol {
	if position == 0 {
		return separator
	}
	return s.text.at(position - 1)
}

// bwt returns a symbol of the Burrows-Wheeler transform (definition 9).
func (s *source) bwt(row int) symbol { return s.before(s.sa.at(row)) }

// inverse returns the inverse suffix array.
func (s *source) inverse() *packed {
	inverse := newPacked(s.n, s.n-1)
	for row := range s.n {
		inverse.set(s.sa.at(row), row)
	}
	return inverse
}
