package stringkind

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/internal/cost"
	"github.com/ixstore/ixstore/internal/match"
	"github.com/ixstore/ixstore/internal/match/near"
	"github.com/ixstore/ixstore/internal/parallel"
	"github.com/ixstore/ixstore/internal/segment"
)

// An exact probe has one seed in a segment, which backward search finds. Any other
// has a seed for each string near it that occurs, and package near finds those.

func (b *batch) FindSeeds(ctx context.Context, ix *segment.Index, s *match.Seeding) error {
	if b.exact {
		return b.findExactSeeds(ctx, ix, s)
	}
	return b.findNearSeeds(ctx, ix, s)
}

// leastThreadProbes is the fewest probes that are worth a thread of their own.
const leastThreadProbes = 512

// SmallLimit is the limit up to which an exact search takes whichever rows come
// first. It then always uses the index, so that the hits do not depend on the planner.
const SmallLimit = 1024

// findExactSeeds searches for each probe. The index holds every occurrence only up
// to the length of an overlap, so a longer probe is found by its prefix.
func (b *batch) findExactSeeds(ctx context.Context, ix *segment.Index, s *match.Seeding) error {
	b.prefixes = append(b.prefixes[:0], make([][]byte, len(b.probes))...)
	b.found = append(b.found[:0], make([]segment.Rows, len(b.probes))...)
	for i := range b.probes {
		pattern, _ := b.origin(i)
		if s.Allowances[pattern] >= 0 {
			letters := b.probes[i].Letters
			b.prefixes[i] = letters[:min(len(letters), int(ix.Overlap()))]
		}
	}
	if err := ix.FindAllInThreads(ctx, s.Threads, b.prefixes, b.found); err != nil {
		return err
	}
	trims := s.MayTrim && b.opts.Limit > 0 && b.opts.Limit <= SmallLimit
	for i, rows := range b.found {
		if b.prefixes[i] == nil || rows.Lo == rows.Hi {
			continue
		}
		pattern, strand := b.origin(i)
		seed := match.Seed{Lo: rows.Lo, Width: rows.Hi - rows.Lo, Pattern: int32(pattern), Tag: match.NewTag(strand, 0)}
		if len(b.prefixes[i]) < len(b.probes[i].Letters) {
			seed.Tag = match.NewTag(strand, match.Unchecked)
		} else if trims {
			s.Allowances[pattern] = cost.Unlimited
			if err := b.trim(ix, &seed); err != nil {
				return err
			}
		}
		if seed.Width == 0 {
			continue
		}
		if err := s.Add(seed); err != nil {
			return err
		}
	}
	return nil
}

// trim cuts a seed down to about the rows that its pattern still needs. Dead rows
// do not count, so the width doubles until enough are live.
func (b *batch) trim(ix *segment.Index, seed *match.Seed) error {
	if b.taken == nil {
		b.taken = make([]int64, len(b.probes)/len(b.strands))
	}
	need := uint64(max(b.opts.Limit-b.taken[seed.Pattern], 0))
	width := min(need, seed.Width)
	for {
		live, err := ix.Live(seed.Lo, width)
		if err != nil {
			return err
		}
		if live >= need || width == seed.Width {
			seed.Width = width
			b.taken[seed.Pattern] += int64(live)
			return nil
		}
		width = min(2*width, seed.Width)
	}
}

// A nearSearcher is a near.Backtracker or a near.SuffixFilter.
type nearSearcher interface {
	Search(ctx context.Context, ix near.Index, patterns []near.Pattern, stepsLeft []float64, yield func(near.Seed)) error
}

var (
	spareBacktrackers = sync.Pool{New: func() any { return new(near.Backtracker) }}
	spareFilters      = sync.Pool{New: func() any { return new(near.SuffixFilter) }}
)

// findNearSeeds backtracks for all probes. The backtracker counts steps for each
// probe, so a pattern's allowance is turned into steps and back.
func (b *batch) findNearSeeds(ctx context.Context, ix *segment.Index, s *match.Seeding) error {
	index := b.nearIndex(ix, s)
	b.dropHopeless(index, ix.Rows, s)

	strands := len(b.strands)
	stepCost := s.Model.BacktrackStep()
	steps := make([]float64, len(b.probes))
	for i := range steps {
		pattern, _ := b.origin(i)
		steps[i] = s.Allowances[pattern] / stepCost / float64(strands)
	}

	var adding sync.Mutex
	var failed error
	add := func(probe int, found near.Seed) {
		if s.Threads > 1 {
			adding.Lock()
			defer adding.Unlock()
		}
		pattern, strand := b.origin(probe)
		if failed == nil {
			failed = s.Add(match.Seed{
				Lo:      found.Lo,
				Width:   found.Width,
				Pattern: int32(pattern),
				Offset:  int32(found.Offset),
				Tag:     match.NewTag(strand, found.Distance),
			})
		}
		if failed != nil || s.Allowances[pattern] < 0 {
			steps[probe] = cost.Spent
		}
	}
	size := max((len(b.probes)+s.Threads-1)/s.Threads, leastThreadProbes)
	err := parallel.Ranges(ctx, s.Threads, len(b.probes), size, func(ctx context.Context, from, to int) error {
		session := ix.Begin()
		defer session.End()
		own := index
		own.Index = session
		// Otherwise a look-up would add passes over the pages to those of the bands.
		if own.Room == 0 || !ix.Remote() && ix.Fits(codec.PartBWT) {
			own.Find = func(words [][]byte, found []bidi.Interval) error { return session.FindWords(ctx, words, found) }
		}
		pool := &spareBacktrackers
		if b.probes[0].Edits {
			pool = &spareFilters
		}
		searcher := pool.Get().(nearSearcher)
		defer pool.Put(searcher)
		return searcher.Search(ctx, own, b.probes[from:to], steps[from:to], func(found near.Seed) { add(from+found.Pattern, found) })
	})

	for i := range s.Allowances {
		left := slices.Min(steps[i*strands : (i+1)*strands])
		s.Allowances[i] = min(s.Allowances[i], left*stepCost*float64(strands))
	}
	return cmp.Or(failed, err)
}

// nearIndex presents a segment to package near. Each thread adds its own Find.
func (b *batch) nearIndex(ix *segment.Index, s *match.Seeding) near.Index {
	searches := len(b.probes) * (b.probes[0].Errors + 1)
	index := near.Index{
		Index:   ix,
		Reach:   int(ix.Overlap()),
		OneWay:  ix.OneWay,
		Variety: 4,
		Start:   ix.Shortcut(searches).Start,
	}
	fits := ix.Fits(codec.PartBWT, codec.PartReverse) || b.probes[0].Edits && ix.Fits(codec.PartBWT)
	if ix.Remote() || !fits {
		index.Room = int(s.WaitingBytes / near.WaitingWordBytes)
		index.BandShift = ix.BandShift()
	}
	if b.opts.Alphabet == codec.Protein {
		index.Variety = 16
	}
	return index
}

// dropHopeless spends the allowance of the patterns that would cost more than a scan
// in a random text, so that they do not even start.
func (b *batch) dropHopeless(index near.Index, segmentRows uint64, s *match.Seeding) {
	scale := s.Model.Scale(segmentRows, len(b.strands))
	hopeless := map[int]bool{} // by length, which alone decides it for plain letters
	for i := range b.probes {
		probe := &b.probes[i]
		pattern, _ := b.origin(i)
		length := len(probe.Letters)
		_, known := hopeless[length]
		limited := s.Allowances[pattern] >= 0 && s.Allowances[pattern] != cost.Unlimited
		if limited && (!known || b.opts.IUPAC) {
			steps, rows := index.Work(probe)
			if s.Counting && b.Profile(pattern).Disjoint {
				rows = 0 // They are counted without being located.
			}
			expected := scale * (steps*s.Model.BacktrackStep() + s.Model.Locating(rows))
			hopeless[length] = expected > s.Model.Allowance(b.Profile(pattern).Cost)
		}
		if hopeless[length] {
			s.Allowances[pattern] = cost.Spent
		}
	}
}
