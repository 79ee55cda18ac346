package query

import (
	"context"
	"io"
	"math"
	"slices"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/match/regex"
	"github.com/ixstore/ixstore/internal/segment"
)

// regexes is the kind of the regular expressions.
type regexes []expression

type expression struct {
	*regex.Regex
	on strands
	// Every match holds one of the factors, which are listed by strand in turn.
	factors [][]byte
}

func compileRegexes(a codec.Alphabet, patterns [][]byte, m Match) (regexes, error) {
	all := make(regexes, len(patterns))
	for i, p := range patterns {
		r, err := regex.Compile(string(p), regex.Options{Alphabet: a, IgnoreCase: m.IgnoreCase, IUPAC: m.IUPAC})
		if err != nil {
			return nil, &PatternError{i, err}
		}
		all[i] = expression{Regex: r, on: m.Strand.set()}
	}
	return all, nil
}

// chooseFactors gives each expression the set of factors that occurs least.
func (k regexes) chooseFactors(ctx context.Context, v *call) error {
	for i := range k {
		e, fewest := &k[i], int64(math.MaxInt64)
		for _, set := range e.Factors() {
			counts, total := make([]int64, len(set)), int64(0)
			if err := v.countByRank(ctx, set, e.on, counts); err != nil {
				return err
			}
			for _, n := range counts {
				total += n
			}
			if total < fewest {
				e.factors, fewest = appendProbes(nil, set, e.on), total
			}
			if fewest < 64 {
				break // Looking further would cost more than it could save.
			}
		}
	}
	return nil
}

func (k regexes) profile(i int) profile {
	strands := float64(len(k[i].on.each()))
	return profile{indexable: k[i].factors != nil, scanCost: strands * k[i].Cost(), verifyCost: strands * k[i].NearCost()}
}

func (k regexes) seeds(ctx context.Context, ix *segment.Index, c *collector) error {
	for i, e := range k {
		if c.budgets[i] < 0 {
			continue
		}
		found := make([]segment.Rows, len(e.factors))
		if err := ix.FindAll(ctx, e.factors, found); err != nil {
			return err
		}
		for _, rows := range found {
			if rows.Lo < rows.Hi {
				if err := c.add(seed{lo: rows.Lo, width: rows.Hi - rows.Lo, pattern: int32(i), tag: newTag(Forward, -1)}); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

func (regexes) release() {}

func (k regexes) finder(memory int) finder {
	return &regexFinder{matcher: regexMatcher{all: k, most: memory}}
}

// A regexFinder holds back the stretches of a document until it has them all.
type regexFinder struct {
	matcher regexMatcher
	emit    func(Hit) error
	texts   texts
	piece   segment.Piece
	near    []regex.Range
}

func (f *regexFinder) begin(from, to int, sweep bool, emit func(Hit) error) {
	f.matcher.choose(from, to)
	f.emit, f.texts.ahead, f.near = emit, readAhead(sweep), f.near[:0]
}

func (f *regexFinder) scan(ctx context.Context, s stretch) error {
	if len(f.near) > 0 && s.Doc != f.piece.Doc {
		if err := f.end(ctx); err != nil {
			return err
		}
	}
	if len(f.near) == 0 {
		f.piece = s.Piece
	}
	f.near = appendRange(f.near, regex.Range{From: int64(s.from), To: int64(s.to)})
	return nil
}

// appendRange joins a range to the last one if they touch.
func appendRange(ranges []regex.Range, r regex.Range) []regex.Range {
	if n := len(ranges); n > 0 && r.From <= ranges[n-1].To {
		ranges[n-1].To = r.To
		return ranges
	}
	return append(ranges, r)
}

func (f *regexFinder) end(ctx context.Context) error {
	near := f.near
	if f.near = f.near[:0]; len(near) == 0 {
		return nil
	}
	size, err := f.piece.DocumentLen()
	if err != nil {
		return err
	}
	if slices.Equal(near, []regex.Range{{To: int64(size)}}) {
		near = nil
	}
	return f.matcher.match(ctx, &regexText{window{name: f.piece.Name, id: f.piece.Doc}, f, int64(size), near}, f.emit)
}

// ReadAt reads the document at hand.
func (f *regexFinder) ReadAt(b []byte, at int64) (int, error) {
	letters, err := f.texts.read(f.piece, uint64(at), uint64(at)+uint64(len(b)))
	if err == nil && len(letters) < len(b) {
		err = io.EOF
	}
	return copy(b, letters), err
}
