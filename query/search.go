package query

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/backend"
	"github.com/ixstore/ixstore/internal/segment"
)

// Every kind of search runs the same way. The index gives seeds: intervals of
// words that each hit must hold. Then, for each pattern, one of three routes:
//
//   - Few rows are located and sorted. A seed that is a whole hit is reported as
//     it is; around any other, the text is scanned. See sparse.go.
//   - Too many rows to hold are located and marked on a coarse map, and the text
//     under the marks is scanned. See dense.go.
//   - If the seeds cost more than reading everything, all text is scanned.
//
// So the index only ever chooses where to scan, and the routes cannot disagree.

// A kind is one kind of search, compiled for some patterns.
type kind interface {
	// profile describes pattern i.
	profile(i int) profile
	// seeds searches one segment for the patterns that c wants.
	seeds(ctx context.Context, ix *segment.Index, c *collector) error
	// finder returns scratch memory for one goroutine's scan.
	finder(memory int) finder
	// release may be called once nothing uses the kind or its finders any more.
	release()
}

// A compiler returns the kind for patterns [from, to) of a call.
type compiler func(from, to int) kind

// A profile is what the routes need to know about a pattern.
type profile struct {
	// A hit starts at most lead letters before the place where one of its seeds
	// puts it, and at most trail after.
	lead, trail int
	length      int     // of a hit that a seed covers whole
	indexable   bool    // it has seeds
	disjoint    bool    // no two seeds are the same hit
	scanCost    float64 // in nanoseconds for each letter, apart from fetching it
	verifyCost  float64 // in nanoseconds for each row of a seed
}

// compiler checks the patterns, and chooses their kind.
func (v *call) compiler(ctx context.Context, patterns [][]byte, m Match) (compiler, error) {
	a := v.Settings.Alphabet
	if err := m.checkAll(a, patterns); err != nil {
		return nil, err
	}
	if !m.Regex {
		return func(from, to int) kind { return newWords(a, patterns[from:to], m) }, nil
	}
	all, err := compileRegexes(a, patterns, m)
	if err == nil && m.Via != ViaScan {
		err = all.chooseFactors(ctx, v)
	}
	return func(from, to int) kind { return all[from:to] }, err
}

// A call is a view, and the memory that one search of it may hold.
type call struct {
	*view
	memory int64
}

// newCall takes memory from the budget, until end.
func (v *view) newCall() *call { return &call{v, backend.Of(v.searcher.store).Searches().Begin()} }

func (v *call) end() { backend.Of(v.searcher.store).Searches().End(v.memory) }

// capacity returns how many seeds, rows or hits one goroutine may hold.
func (v *call) capacity() int {
	const itemBytes = 64
	return int(min(max(v.memory/itemBytes/int64(v.searcher.threads+1), 512), 1<<20))
}

// A job searches for one slice of a call's patterns.
type job struct {
	*call
	kind    kind
	match   Match
	first   int // the index of its first pattern in the call
	n       int
	threads int
	planner *planner
	// Hits go to emit, or are only counted if counts is set.
	counts []int64
	emit   func(Hit) error
}

// search runs n patterns. It fills in counts if they are given, and otherwise
// emits the hits.
func (v *call) search(ctx context.Context, n int, compile compiler, m Match, counts []int64, emit func(Hit) error) error {
	size := 256
	if m.Via == ViaScan || v.Crowded(codec.PartBWT, codec.PartSamples) {
		size = max(v.capacity()/16, size)
	}
	p := newPlanner(v.view, n, m)
	return inSlices(ctx, v, n, size, emit, func(ctx context.Context, from, to, threads int, emit func(Hit) error) error {
		j := &job{call: v, kind: compile(from, to), match: m, first: from, n: to - from, threads: threads, planner: p, emit: emit}
		defer j.kind.release()
		if counts != nil {
			j.counts = counts[from:to]
		}
		if m.Via == ViaScan {
			v.searcher.byScan.Add(int64(j.n))
			return j.scanTogether(ctx, 0, j.n)
		}
		return j.run(ctx)
	})
}

func (j *job) run(ctx context.Context) error {
	sp := newSparse(j)
	defer sp.release()
	routes, err := sp.collect(ctx)
	for i := 0; i < j.n && err == nil; i++ {
		switch routes[i] {
		case openingRoute:
			err = sp.reportOpening(i)
		case sparseRoute:
			err = sp.report(ctx, i, routes)
		case denseRoute:
			err = j.scanAlone(ctx, i, j.marked(ctx, i))
		default:
			err = j.scanAlone(ctx, i, j.everything)
		}
	}
	return err
}

// A limiter passes on the hits of one pattern.
type limiter struct {
	*job
	left int64
}

func (j *job) limiter() limiter { return limiter{j, j.match.Limit} }

// put returns errEnough when the pattern has reached its limit.
func (l *limiter) put(h Hit) error {
	if l.counts != nil {
		l.counts[h.Pattern]++
		return nil
	}
	h.Pattern += l.first
	err := l.emit(h)
	if l.left--; l.left == 0 && err == nil {
		return errEnough
	}
	return err
}

func unlessEnough(err error) error {
	if err != nil && errors.Is(err, errEnough) {
		return nil
	}
	return err
}

// scanAlone streams the hits of pattern i in some parts of the text.
func (j *job) scanAlone(ctx context.Context, i int, where area) error {
	if j.counts != nil {
		j.counts[i] = 0
	}
	l := j.limiter()
	return unlessEnough(j.scan(ctx, i, i+1, where, l.put))
}

// scanTogether scans for patterns [from, to) in one pass, if their hits can be
// held until it ends.
func (j *job) scanTogether(ctx context.Context, from, to int) error {
	if to-from == 1 {
		return j.scanAlone(ctx, from, j.everything)
	}
	if j.counts != nil {
		l := j.limiter()
		return j.scan(ctx, from, to, j.everything, l.put)
	}
	var hits []Hit
	hold := func(h Hit) error {
		hits = append(hits, h)
		if len(hits) > j.capacity() {
			return errTooDear
		}
		return nil
	}
	q := newQuota(j.n, j.match.Limit)
	q.wanting = to - from
	err := unlessEnough(j.scan(ctx, from, to, j.everything, q.limit(hold)))
	if errors.Is(err, errTooDear) {
		hits = nil
		if err = j.scanTogether(ctx, from, (from+to)/2); err == nil {
			err = j.scanTogether(ctx, (from+to)/2, to)
		}
	}
	slices.SortStableFunc(hits, func(a, b Hit) int { return cmp.Compare(a.Pattern, b.Pattern) })
	for i := 0; i < len(hits) && err == nil; i++ {
		hits[i].Pattern += j.first
		err = j.emit(hits[i])
	}
	return err
}
