package query

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/segment"
)

// A seed is the interval of a word that is all or part of a possible hit.
type seed struct {
	lo, width uint64
	pattern   int32
	segment   int32
	offset    int32 // where in the pattern the word starts
	tag       tag
}

// A tag is a strand in its high bit, and below it a hit's distance or unverified.
type tag uint8

const unverified = 127

// newTag takes a negative distance as unverified.
func newTag(strand Strand, distance int) tag { return tag(strand)<<7 | tag(distance)&unverified }

func (t tag) strand() Strand { return Strand(t >> 7) }
func (t tag) distance() int  { return int(t & unverified) }

// A collector takes the seeds of a job's patterns.
type collector struct {
	*job
	// budgets has the nanoseconds that each pattern may still spend in the index.
	// One that is negative is not searched.
	budgets []float64
	// trims allows seeds to be cut down to the limit.
	trims bool
	// add is not safe for concurrent use.
	add func(seed) error
}

type route uint8

const (
	sparseRoute route = iota
	denseRoute
	scanRoute
	openingRoute // the start of the text has given all the hits that are wanted
)

// A tally sums up the seeds of a pattern.
type tally struct {
	rows, unverified uint64
	from, to         int // its seeds
	overflow         bool
	opening          []Hit // on the opening route
}

// sparse is the route of the patterns whose rows fit in memory.
type sparse struct {
	*job
	*sparseScratch
	located int // the patterns below it have had their rows located
	walker  walker
	finder  finder
	out     limiter // of the pattern at hand
	put     func(Hit) error
}

type sparseScratch struct {
	seeds, sorted []seed
	tallies       []tally
	rows          [][]uint64 // by segment
	taken         []int      // how many of those are reported
}

var sparseScratches = sync.Pool{New: func() any { return new(sparseScratch) }}

func newSparse(j *job) *sparse {
	sp := &sparse{job: j, sparseScratch: sparseScratches.Get().(*sparseScratch)}
	sp.seeds, sp.tallies = sp.seeds[:0], append(sp.tallies[:0], make([]tally, j.n)...)
	sp.rows = slices.Grow(sp.rows[:0], len(j.Segments))[:len(j.Segments)]
	sp.taken = append(sp.taken[:0], make([]int, len(j.Segments))...)
	return sp
}

func (sp *sparse) release() { sparseScratches.Put(sp.sparseScratch) }

// collect gathers the seeds in all segments, and chooses each pattern's route.
func (sp *sparse) collect(ctx context.Context) ([]route, error) {
	c := &collector{job: sp.job, budgets: make([]float64, sp.n), trims: true}
	for i := range c.budgets {
		c.budgets[i] = sp.planner.budget(sp.kind.profile(i))
	}
	most := sp.capacity()
	for number, seg := range sp.Segments {
		ix, err := seg.Index()
		if err != nil {
			return nil, err
		}
		c.add = func(s seed) error {
			s.segment = int32(number)
			return sp.keep(c, s, most)
		}
		if err := sp.kind.seeds(ctx, ix, c); err != nil {
			return nil, err
		}
	}
	routes, scans := make([]route, sp.n), 0
	for i, t := range sp.tallies {
		switch {
		case c.budgets[i] < 0 || t.rows > 0 && !sp.planner.worthLocating(sp.kind.profile(i), float64(t.rows), float64(t.unverified), c.budgets[i]):
			routes[i] = scanRoute
			scans++
		case t.overflow:
			routes[i] = denseRoute
		}
		if routes[i] == scanRoute {
			continue
		}
		enough, err := sp.tryOpening(ctx, i)
		if err != nil {
			return nil, err
		}
		if enough {
			routes[i] = openingRoute
			scans++
		}
	}
	sp.searcher.byScan.Add(int64(scans))
	sp.searcher.byIndex.Add(int64(sp.n - scans))
	sp.sortSeeds()
	return routes, nil
}

func (sp *sparse) keep(c *collector, s seed, most int) error {
	t := &sp.tallies[s.pattern]
	if s.tag.distance() == unverified {
		t.unverified += s.width
	} else if sp.counts != nil && sp.kind.profile(int(s.pattern)).disjoint {
		live, err := sp.Segments[s.segment].Live(s.lo, s.width)
		sp.counts[s.pattern] += int64(live)
		return err
	}
	if t.rows += s.width; float64(t.rows)*sp.planner.locate > c.budgets[s.pattern] {
		c.budgets[s.pattern] = -1
	}
	if t.overflow = t.overflow || t.rows > uint64(4*most) || len(sp.seeds) >= most; !t.overflow {
		sp.seeds = append(sp.seeds, s)
		t.to++
	}
	return nil
}

// sortSeeds orders the seeds by pattern, and keeps them in order of segment.
func (sp *sparse) sortSeeds() {
	at := 0
	for i := range sp.tallies {
		t := &sp.tallies[i]
		t.from, t.to, at = at, at, at+t.to
	}
	sp.sorted = slices.Grow(sp.sorted[:0], at)[:at]
	for _, s := range sp.seeds {
		t := &sp.tallies[s.pattern]
		sp.sorted[t.to] = s
		t.to++
	}
}

// distinct drops the rows that several seeds have in common, as alignments that
// differ only in their edits do. It returns how many seeds are left.
func distinct(seeds []seed) int {
	slices.SortFunc(seeds, func(a, b seed) int {
		return cmp.Or(cmp.Compare(a.segment, b.segment), cmp.Compare(a.tag, b.tag), cmp.Compare(a.offset, b.offset), cmp.Compare(a.lo, b.lo))
	})
	n := 0
	for _, s := range seeds {
		if last := &seeds[max(n-1, 0)]; n > 0 && s.segment == last.segment && s.tag == last.tag && s.offset == last.offset && s.lo <= last.lo+last.width {
			last.width = max(last.width, s.lo+s.width-last.lo)
		} else {
			seeds[n] = s
			n++
		}
	}
	return n
}

// warmRows is how many rows are located in one go while their pages stay in memory.
const warmRows = 2048

// locateFrom locates the rows of pattern first, and of as many after it as make a batch.
func (sp *sparse) locateFrom(ctx context.Context, first int, routes []route) error {
	most := uint64(warmRows)
	if sp.Crowded(codec.PartBWT, codec.PartSamples) {
		most = uint64(4 * sp.capacity())
	}
	for i := range sp.rows {
		sp.rows[i], sp.taken[i] = sp.rows[i][:0], 0
	}
	total, verifying := uint64(0), false
	for sp.located = first; sp.located < sp.n; sp.located++ {
		t := &sp.tallies[sp.located]
		if routes[sp.located] != sparseRoute {
			continue
		}
		if total += t.rows; total > most && sp.located > first {
			break
		}
		if verifying = verifying || t.unverified > 0; sp.match.Edits > 0 {
			t.to = t.from + distinct(sp.sorted[t.from:t.to])
		}
		for _, s := range sp.sorted[t.from:t.to] {
			rows := sp.rows[s.segment]
			for row := s.lo; row < s.lo+s.width; row++ {
				rows = append(rows, row)
			}
			sp.rows[s.segment] = rows
		}
	}
	for i, rows := range sp.rows {
		if err := sp.locateRows(ctx, sp.Segments[i], rows); err != nil {
			return err
		}
		if verifying && sp.Settings.Alphabet == codec.DNA && len(rows) <= warmRows {
			sp.Segments[i].PrefetchText(rows)
		}
	}
	return nil
}

// locateRows replaces rows by their positions, on all of the job's threads.
func (j *job) locateRows(ctx context.Context, seg *segment.Segment, rows []uint64) error {
	ix, err := seg.Index()
	if err != nil || len(rows) == 0 {
		return err
	}
	size := max((len(rows)+j.threads-1)/j.threads, 1024)
	return together(ctx, j.threads, (len(rows)+size-1)/size, func(ctx context.Context, next func() (int, bool)) error {
		for i, ok := next(); ok; i, ok = next() {
			if err := ix.Locate(ctx, rows[i*size:min(i*size+size, len(rows))]); err != nil {
				return err
			}
		}
		return nil
	})
}

// A candidate sorts by the start that a seed suggests, and then by its tag:
//
//	+-----------------------+---------+
//	| start + bias (56 bits)| tag (8) |
//	+-----------------------+---------+
type candidate = uint64

// bias keeps a start that lies before the segment from being negative.
const bias = 1 << 20

// starts returns the positions at which the hit of a candidate may start.
func (f *profile) starts(c candidate) (from, to uint64) {
	return max(c>>8-uint64(f.lead), bias) - bias, max(c>>8+uint64(f.trail)+1, bias) - bias
}

func newCandidate(s *seed, position uint64) candidate {
	return (position+bias-uint64(s.offset))<<8 | uint64(s.tag)
}

// report emits the hits of pattern i. Patterns must come in order.
func (sp *sparse) report(ctx context.Context, i int, routes []route) error {
	t := &sp.tallies[i]
	if t.from == t.to {
		return nil
	}
	if i >= sp.located {
		if err := sp.locateFrom(ctx, i, routes); err != nil {
			return err
		}
	}
	if sp.finder == nil {
		sp.finder, sp.put = sp.kind.finder(sp.capacity()), sp.out.put
	}
	f := sp.kind.profile(i)
	sp.out = sp.limiter()
	sp.finder.begin(i, i+1, false, sp.put)
	var err error
	for seeds := sp.sorted[t.from:t.to]; len(seeds) > 0; {
		number := seeds[0].segment
		rows, first := sp.rows[number], sp.taken[number]
		at := first
		for ; len(seeds) > 0 && seeds[0].segment == number; seeds = seeds[1:] {
			for end := at + int(seeds[0].width); at < end; at++ {
				rows[at] = newCandidate(&seeds[0], rows[at])
			}
		}
		// Past the limit, the rows are only passed over.
		if sp.taken[number] = at; err == nil {
			slices.Sort(rows[first:at])
			err = sp.resolve(ctx, sp.Segments[number], rows[first:at], i, &f)
		}
	}
	if err == nil {
		err = sp.finder.end(ctx)
	}
	return unlessEnough(err)
}

// resolve turns sorted candidates into hits.
func (sp *sparse) resolve(ctx context.Context, seg *segment.Segment, candidates []candidate, pattern int, f *profile) error {
	for len(candidates) > 0 {
		// Candidates whose starts overlap are taken together.
		from, to := f.starts(candidates[0])
		n, on, whole := 0, strands(0), strands(0)
		var distances [2]int
		for ; n < len(candidates); n++ {
			start, end := f.starts(candidates[n])
			if n > 0 && start >= to {
				break
			}
			t := tag(candidates[n])
			if to, on = end, on|t.strand().set(); t.distance() != unverified {
				whole, distances[t.strand()] = whole|t.strand().set(), t.distance()
			}
		}
		candidates = candidates[n:]
		err := sp.walker.each(span{seg, from, to}, func(s stretch) error {
			if s.on = on; whole != on {
				return sp.finder.scan(ctx, s)
			}
			for _, strand := range on.each() {
				start := int64(s.from)
				err := sp.out.put(Hit{Pattern: pattern, Document: s.Name, DocumentID: s.Doc, Start: start, End: start + int64(f.length),
					Distance: distances[strand], Reverse: strand == Reverse})
				if err != nil {
					return err
				}
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}
