package search

import (
	"context"
	"slices"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/internal/budget"
	"github.com/ixstore/ixstore/internal/match"
	"github.com/ixstore/ixstore/internal/match/stringkind"
	"github.com/ixstore/ixstore/internal/segment"
)

// A maximal match is a part of a query that occurs in the store, and lies in no longer
// part that does. They are found by going back and forth through the query (Li, 2012;
// Gagie, 2024). From an end, the search matches leftward as far as it can. If that is
// far enough, a maximal match starts there, and it matches rightward to find where that
// ends. Otherwise the next match cannot end until MinLen letters after that start.
//
// All queries of a batch take each of these turns together.

// MaximalOptions configure [MaximalMatches].
type MaximalOptions struct {
	MinLen  int // at least 1
	Strands match.Strands
	MaxHits int
}

// A MaximalMatch has the fields of query.MaximalMatch. H is the caller's type for a
// hit, so that the list of them need not be copied.
type MaximalMatch[H ~match.HitFields] struct {
	Query      int
	Start, End int
	Count      int64
	Hits       []H
}

// MaximalMatches emits the maximal matches of each query, by start.
func MaximalMatches[H ~match.HitFields](ctx context.Context, c *Call, queries [][]byte, opts MaximalOptions, emit func(MaximalMatch[H]) error) error {
	// Without hits to locate, only the BWTs are read.
	if c.Set.Crowded(codec.PartBWT, codec.PartReverse) || opts.MaxHits != 0 && c.crowded(Request{}) {
		var giveBack func()
		c, giveBack = c.widen(int64(len(queries))*budget.WidePatternBytes, codec.PartBWT, codec.PartReverse)
		defer giveBack()
		// These batches have no phases to keep in step, so they run side by side.
		c.Share = budget.NewShare(c.Memory, c.Threads)
	}
	runBatch := func(ctx context.Context, from, to, _ int, emit func(MaximalMatch[H]) error) error {
		f := &maximalFinder{call: c, opts: opts, first: from, queries: queries[from:to]}
		f.probes = match.AppendProbes(nil, f.queries, opts.Strands)
		return f.run(ctx, func(parts []queryPart) error { return reportMaximal(ctx, f, parts, emit) })
	}
	return inBatches(ctx, c, len(queries), c.queriesPerBatch(queries, opts.MinLen), emit, runBatch)
}

// A maximalFinder searches one batch of queries, which it numbers from 0.
type maximalFinder struct {
	call    *Call
	opts    MaximalOptions
	first   int // the number of its first query in the call
	queries [][]byte
	probes  [][]byte // by query, and then by strand

	// Scratch memory.
	strings [][]byte
	best    []segment.Reach
	found   []segment.Reach
}

// A queryOffset is a place in a query.
type queryOffset struct{ query, at int }

// A queryPart is letters [start, end) of a query, and how often they occur.
type queryPart struct {
	query      int
	start, end int
	count      int64
}

// run gives the maximal matches to report, in order.
func (f *maximalFinder) run(ctx context.Context, report func([]queryPart) error) error {
	var (
		ends    []queryOffset // the first place where each query's next match can end
		starts  []queryOffset
		matches []queryPart
	)
	minLen := f.opts.MinLen
	for i := range f.queries {
		ends = append(ends, queryOffset{query: i, at: minLen})
	}
	for len(ends) > 0 {
		tried := slices.DeleteFunc(ends, func(end queryOffset) bool { return end.at > len(f.queries[end.query]) })
		leftward, err := f.longest(ctx, bidi.Left, tried)
		if err != nil {
			return err
		}
		ends = ends[:0] // It overwrites only what has been read of tried.
		starts = starts[:0]
		for i, end := range tried {
			start := end.at - leftward[i].Len
			if leftward[i].Len >= minLen {
				starts = append(starts, queryOffset{query: end.query, at: start})
			} else {
				ends = append(ends, queryOffset{query: end.query, at: start + minLen})
			}
		}

		rightward, err := f.longest(ctx, bidi.Right, starts)
		if err != nil {
			return err
		}
		for i, start := range starts {
			reach := rightward[i]
			if reach.Len < minLen {
				return f.call.Set.Segments[0].Damaged("the two directions of the index disagree")
			}
			end := start.at + reach.Len
			matches = append(matches, queryPart{query: start.query, start: start.at, end: end, count: int64(reach.Count)})
			ends = append(ends, queryOffset{query: start.query, at: end + 1})
		}

		// The matches of a lone query are in order, and need not wait.
		if len(f.queries) == 1 && len(matches) >= loneMatches {
			if err := report(matches); err != nil {
				return err
			}
			matches = matches[:0]
		}
	}
	slices.SortFunc(matches, func(a, b queryPart) int {
		if a.query != b.query {
			return a.query - b.query
		}
		return a.start - b.start
	})
	return report(matches)
}

// longest returns how far each query matches from an offset toward a side, on any
// strand and in any segment. The result is valid until the next call.
func (f *maximalFinder) longest(ctx context.Context, side bidi.Side, offsets []queryOffset) ([]segment.Reach, error) {
	f.best = append(f.best[:0], make([]segment.Reach, len(offsets))...)
	f.found = append(f.found[:0], f.best...)
	overlap := int(f.call.Set.Settings.Overlap())
	strands := f.opts.Strands.List()
	for nth, strand := range strands {
		// On the reverse strand, left is right.
		toward := side ^ bidi.Side(strand)
		f.strings = f.strings[:0]
		for _, offset := range offsets {
			probe := f.probes[offset.query*len(strands)+nth]
			at := offset.at
			if strand == match.Reverse {
				at = len(probe) - at
			}
			f.strings = append(f.strings, beside(probe, at, toward, overlap))
		}
		for _, seg := range f.call.Set.Segments {
			if err := f.improve(ctx, seg, toward); err != nil {
				return nil, err
			}
		}
	}
	for i, offset := range offsets {
		if f.best[i].Len < overlap {
			continue
		}
		if err := f.lengthen(ctx, side, offset, &f.best[i]); err != nil {
			return nil, err
		}
	}
	return f.best, nil
}

// improve matches f.strings in one segment, and updates f.best.
func (f *maximalFinder) improve(ctx context.Context, seg *segment.Segment, toward bidi.Side) error {
	ix, err := seg.Index()
	if err != nil {
		return err
	}
	if err := ix.Longest(ctx, toward, f.strings, f.found); err != nil {
		return err
	}
	for i, reach := range f.found {
		best := &f.best[i]
		if reach.Len > best.Len {
			*best = reach
		} else if reach.Len == best.Len {
			best.Count += reach.Count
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
func (f *maximalFinder) lengthen(ctx context.Context, side bidi.Side, offset queryOffset, reach *segment.Reach) error {
	query := f.queries[offset.query]
	most := len(beside(query, offset.at, side, len(query)))
	for reach.Len < most {
		length := reach.Len + (most-reach.Len+1)/2
		part := beside(query, offset.at, side, length)
		counts, err := f.call.Count(ctx, f.exactRequest([][]byte{part}, 0))
		if err != nil {
			return err
		}
		if counts[0] > 0 {
			*reach = segment.Reach{Len: length, Count: uint64(counts[0])}
		} else {
			most = length - 1
		}
	}
	return nil
}

// exactRequest returns the search for some parts of queries.
func (f *maximalFinder) exactRequest(parts [][]byte, limit int64) Request {
	opts := stringkind.Options{Alphabet: f.call.Set.Settings.Alphabet, Strands: f.opts.Strands, Limit: limit}
	return Request{Patterns: stringkind.Compile(parts, opts), Strands: f.opts.Strands, Limit: limit}
}

// locate emits up to MaxHits hits of each part, on the caller's goroutine.
func (f *maximalFinder) locate(ctx context.Context, parts []queryPart, emit func(match.Hit) error) error {
	f.strings = f.strings[:0]
	for _, part := range parts {
		f.strings = append(f.strings, f.queries[part.query][part.start:part.end])
	}
	r := f.exactRequest(f.strings, int64(f.opts.MaxHits))
	return f.call.runJobs(ctx, jobRange{request: r, model: f.call.newModel(r), to: len(parts), threads: 1}, emit)
}

// reportMaximal emits some matches, each as soon as it has its hits.
func reportMaximal[H ~match.HitFields](ctx context.Context, f *maximalFinder, parts []queryPart, emit func(MaximalMatch[H]) error) error {
	next := 0    // the first part that is not emitted
	var hits []H // of that part
	emitUpTo := func(end int) error {
		for ; next < end; next++ {
			part := parts[next]
			m := MaximalMatch[H]{Query: f.first + part.query, Start: part.start, End: part.end, Count: part.count, Hits: hits}
			hits = nil
			if err := emit(m); err != nil {
				return err
			}
		}
		return nil
	}
	if f.opts.MaxHits == 0 {
		f.call.Stats.ByIndex.Add(int64(len(parts)))
		return emitUpTo(len(parts))
	}
	err := f.locate(ctx, parts, func(h match.Hit) error {
		if err := emitUpTo(h.Pattern); err != nil {
			return err
		}
		part := parts[h.Pattern]
		if hits == nil {
			hits = make([]H, 0, min(part.count, int64(f.opts.MaxHits), stringkind.SmallLimit))
		}
		h.Pattern = f.first + part.query
		hits = append(hits, H(h))
		return nil
	})
	if err != nil {
		return err
	}
	return emitUpTo(len(parts))
}
