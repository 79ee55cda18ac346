package search

import (
	"context"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/budget"
	"github.com/ixstore/ixstore/internal/match"
	"github.com/ixstore/ixstore/internal/parallel"
	"github.com/ixstore/ixstore/internal/segment"
)

// When the pages that a search reads do not fit the cache, every batch reads them again.
// The call then goes wide: it borrows memory from the cache, makes its batches as large
// as that allows, and runs one at a time with all threads. So the threads are always in
// the same phase, and the cache need hold only the parts that this phase reads.

// crowded reports whether the pages that a request reads do not fit the cache.
func (c *Call) crowded(r Request) bool {
	if r.Patterns.Exact {
		return c.Set.Crowded(codec.PartBWT, codec.PartSamples)
	}
	return c.Set.Crowded(codec.PartBWT, codec.PartReverse, codec.PartSamples, codec.PartText)
}

// largestPhase returns the parts that a request needs in memory at one time.
func largestPhase(set *segment.Set, r Request) []codec.Part {
	if r.Patterns.Exact || set.Settings.OneWay {
		return []codec.Part{codec.PartBWT, codec.PartSamples}
	}
	return []codec.Part{codec.PartBWT, codec.PartReverse}
}

// widen returns a wide copy of the call, with up to want bytes until giveBack. Its
// largest phase reads the given parts.
func (c *Call) widen(want int64, phase ...codec.Part) (_ *Call, giveBack func()) {
	if c.wide {
		return c, func() {}
	}
	borrowed, giveBack := c.Set.Borrow(c.Memory, want, phase...)
	wide := *c
	wide.wide = true
	wide.Memory += borrowed
	wide.Share = budget.NewShare(wide.Memory, 1)
	return &wide, giveBack
}

// reportWide is phase 3 of a wide job, for patterns [from, to). They are shared among
// the threads in parts, each of which starts at its own place among the positions. If
// the text does not fit the cache either, each part first clips all that it will check.
func (j *job) reportWide(ctx context.Context, seeds *seedTable, plan plan, from, to int, positions *positionTable) error {
	set := j.call.Set
	clipping := !set.Settings.NoText && set.Crowded(codec.PartText)
	tasks := func(yield func(parallel.Task[match.Hit]) bool) {
		for first := from; first < to; {
			part := patternPart{seeds: seeds, plan: plan, from: first, to: min(first+warmPatterns, to)}
			if clipping {
				part.to, part.clipped = j.endOfClips(seeds, plan.routes, first, to)
			}
			part.positions = positions.split(seeds, plan.routes, part.from, part.to)
			first = part.to
			if !yield(func(ctx context.Context, emit func(match.Hit) error) error { return j.reportPart(ctx, part, emit) }) {
				return
			}
		}
	}
	return parallel.Ordered(ctx, min(j.threads, to-from), j.call.Share.WaitingScanHits(), tasks, j.emit)
}

// A patternPart is the patterns [from, to) of a wide job, which one thread reports.
type patternPart struct {
	seeds     *seedTable
	plan      plan
	positions *positionTable
	from, to  int
	clipped   bool // its text is clipped first
}

func (j *job) reportPart(ctx context.Context, part patternPart, emit func(match.Hit) error) (err error) {
	own := *j
	own.emit = emit
	r := &resolver{job: &own}
	if part.clipped {
		r.clips, err = j.clip(part)
		if err != nil {
			return err
		}
	}
	return r.report(ctx, part.seeds, part.plan, part.from, part.to, part.positions)
}

// endOfClips returns the end of the patterns, from from on, whose clips fit in memory
// together. It returns false with a single pattern whose own do not. That needs none,
// for its checks come in the order of the text.
func (j *job) endOfClips(seeds *seedTable, routes []route, from, to int) (end int, fit bool) {
	left := int64(j.call.Share.ClippedBytes(j.threads))
	for end = from; end < to; end++ {
		if routes[end] != routeLocate {
			continue
		}
		p := j.batch.Profile(end)
		left -= int64(seeds.tallies[end].unchecked) * int64(segment.ClipBytes+p.Lead+p.Before+p.Trail+p.After)
		if left < 0 {
			break
		}
	}
	return max(end, from+1), end > from
}

// clip copies the text around each row of a part that must be checked.
func (j *job) clip(part patternPart) (match.Clips, error) {
	segments := j.call.Set.Segments
	ranges := make([][]segment.Range, len(segments))
	positions := part.positions.clone()
	for i := part.from; i < part.to; i++ {
		if part.plan.routes[i] != routeLocate {
			continue
		}
		p := j.batch.Profile(i)
		for _, seed := range part.seeds.of(i) {
			located := positions.take(seed.Segment, seed.Width)
			if p.After == 0 || seed.Tag.Distance() != match.Unchecked {
				continue
			}
			for _, position := range located {
				from, to := possibleStarts(newCandidate(position, seed.Offset, 0), &p)
				read := segment.Range{From: from - min(from, uint64(p.Before)), To: to + uint64(p.After)}
				ranges[seed.Segment] = append(ranges[seed.Segment], read)
			}
		}
	}
	clips := match.Clips{}
	for i, seg := range segments {
		var err error
		clips[seg], err = seg.Clip(ranges[i])
		if err != nil {
			return nil, err
		}
	}
	return clips, nil
}
