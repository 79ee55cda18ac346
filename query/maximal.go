package query

import (
	"context"
	"fmt"
	"iter"
	"slices"

	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/internal/segment"
)

// MaximalOptions configure [Searcher.MaximalMatches]. The zero value works.
type MaximalOptions struct {
	// MinLen leaves out shorter matches, which also saves time.
	MinLen int
	// Strand is for DNA. With both, a match need occur on only one.
	Strand Strand
	// MaxHits is the most occurrences to list for a match.
	MaxHits int
}

// A MaximalMatch is a part of a query that occurs in the store, and lies in no
// longer part that does.
type MaximalMatch struct {
	Query      int // its index in the call
	Start, End int // in the query
	Count      int64
	// Hits has up to MaxHits of the occurrences. Their Pattern is Query.
	Hits []Hit
}

func maximalMatches(ctx context.Context, s source, queries [][]byte, opts MaximalOptions) iter.Seq2[MaximalMatch, error] {
	return stream(ctx, s, func(v *call, emit func(MaximalMatch) error) error {
		m := Match{Strand: opts.Strand}
		if err := m.checkAll(v.Settings.Alphabet, queries); err != nil {
			return err
		}
		if opts.MinLen < 0 || opts.MaxHits < 0 {
			return fmt.Errorf("%w: a negative length or number of hits", ErrOptions)
		}
		opts.MinLen = max(opts.MinLen, 1)
		// A query has at most one match for each letter.
		size := min(1024, v.capacity()*len(queries)/(totalLen(queries)+1)*opts.MinLen)
		return inSlices(ctx, v, len(queries), size, emit, func(ctx context.Context, from, to, _ int, emit func(MaximalMatch) error) error {
			f := &maximalFinder{call: v, opts: opts, first: from, queries: queries[from:to], strands: opts.Strand.set().each()}
			f.probes = appendProbes(nil, f.queries, opts.Strand.set())
			return f.run(ctx, emit)
		})
	})
}

// A maximalFinder goes forward and backward through queries (Li, 2012; Gagie,
// 2024). From an end, it matches leftward as far as it can. If that is far enough,
// a maximal match starts there, and it matches rightward to find where that ends.
// Otherwise the next match cannot end until MinLen letters after that start.
type maximalFinder struct {
	*call
	opts    MaximalOptions
	first   int
	queries [][]byte
	strands []Strand
	probes  [][]byte

	words        [][]byte
	reach, found []segment.Reach
}

// A mark is an offset in a query.
type mark struct{ query, at int }

func (f *maximalFinder) run(ctx context.Context, emit func(MaximalMatch) error) error {
	var (
		ends, starts []mark
		matches      []MaximalMatch
	)
	for i := range f.queries {
		ends = append(ends, mark{i, f.opts.MinLen})
	}
	for len(ends) > 0 {
		ends = slices.DeleteFunc(ends, func(m mark) bool { return m.at > len(f.queries[m.query]) })
		if err := f.longest(ctx, bidi.Left, ends); err != nil {
			return err
		}
		taken := ends
		ends, starts = ends[:0], starts[:0]
		for i, m := range taken {
			if start := m.at - f.reach[i].Len; f.reach[i].Len >= f.opts.MinLen {
				starts = append(starts, mark{m.query, start})
			} else {
				ends = append(ends, mark{m.query, start + f.opts.MinLen})
			}
		}
		if err := f.longest(ctx, bidi.Right, starts); err != nil {
			return err
		}
		for i, m := range starts {
			r := f.reach[i]
			if r.Len < f.opts.MinLen {
				return f.Segments[0].Damaged("the two directions of the index disagree")
			}
			matches = append(matches, MaximalMatch{Query: f.first + m.query, Start: m.at, End: m.at + r.Len, Count: int64(r.Count)})
			ends = append(ends, mark{m.query, m.at + r.Len + 1})
		}
		// The matches of a lone query are in order, and need not wait.
		if len(f.queries) == 1 && len(matches) >= 1024 {
			if err := f.report(ctx, matches, emit); err != nil {
				return err
			}
			matches = matches[:0]
		}
	}
	slices.SortFunc(matches, func(a, b MaximalMatch) int {
		if a.Query != b.Query {
			return a.Query - b.Query
		}
		return a.Start - b.Start
	})
	return f.report(ctx, matches, emit)
}

// longest sets f.reach to how far each query matches from a mark toward a side.
func (f *maximalFinder) longest(ctx context.Context, side bidi.Side, marks []mark) error {
	f.reach = append(f.reach[:0], make([]segment.Reach, len(marks))...)
	f.found = append(f.found[:0], f.reach...)
	most := int(f.Settings.Overlap())
	for j, strand := range f.strands {
		toward := side ^ bidi.Side(strand)
		f.words = f.words[:0]
		for _, m := range marks {
			probe := f.probes[m.query*len(f.strands)+j]
			if strand == Reverse {
				m.at = len(probe) - m.at
			}
			f.words = append(f.words, beside(probe, m.at, toward, most))
		}
		for _, seg := range f.Segments {
			ix, err := seg.Index()
			if err == nil {
				err = ix.Longest(ctx, toward, f.words, f.found)
			}
			if err != nil {
				return err
			}
			for i, r := range f.found {
				if best := &f.reach[i]; r.Len > best.Len {
					*best = r
				} else if r.Len == best.Len {
					best.Count += r.Count
				}
			}
		}
	}
	for i, m := range marks {
		if f.reach[i].Len == most {
			if err := f.lengthen(ctx, side, m, &f.reach[i]); err != nil {
				return err
			}
		}
	}
	return nil
}

// beside returns up to n letters on one side of an offset.
func beside(letters []byte, at int, side bidi.Side, n int) []byte {
	if side == bidi.Left {
		return letters[max(at-n, 0):at]
	}
	return letters[at:min(at+n, len(letters))]
}

// lengthen goes on by binary search from the length of an overlap, past which the
// index does not hold every occurrence.
func (f *maximalFinder) lengthen(ctx context.Context, side bidi.Side, m mark, r *segment.Reach) error {
	query := f.queries[m.query]
	for most := len(beside(query, m.at, side, len(query))); r.Len < most; {
		length := r.Len + (most-r.Len+1)/2
		counts, err := f.countAll(ctx, [][]byte{beside(query, m.at, side, length)}, Match{Strand: f.opts.Strand})
		if err != nil {
			return err
		}
		if counts[0] > 0 {
			*r = segment.Reach{Len: length, Count: uint64(counts[0])}
		} else {
			most = length - 1
		}
	}
	return nil
}

// report locates the matches, and emits them.
func (f *maximalFinder) report(ctx context.Context, matches []MaximalMatch, emit func(MaximalMatch) error) error {
	next := 0
	emitUpTo := func(end int) (err error) {
		for ; next < end && err == nil; next++ {
			err = emit(matches[next])
			matches[next].Hits = nil
		}
		return err
	}
	if f.opts.MaxHits == 0 {
		f.searcher.byIndex.Add(int64(len(matches)))
		return emitUpTo(len(matches))
	}
	f.words = f.words[:0]
	for _, m := range matches {
		f.words = append(f.words, f.queries[m.Query-f.first][m.Start:m.End])
	}
	options := Match{Strand: f.opts.Strand, Limit: int64(f.opts.MaxHits)}
	j := &job{call: f.call, kind: newWords(f.Settings.Alphabet, f.words, options), match: options, n: len(matches), threads: 1,
		planner: newPlanner(f.view, len(matches), options)}
	defer j.kind.release()
	j.emit = func(h Hit) error {
		err := emitUpTo(h.Pattern)
		m := &matches[h.Pattern]
		if h.Pattern = m.Query; m.Hits == nil {
			m.Hits = make([]Hit, 0, min(m.Count, options.Limit, smallLimit))
		}
		m.Hits = append(m.Hits, h)
		return err
	}
	if err := j.run(ctx); err != nil {
		return err
	}
	return emitUpTo(len(matches))
}
