package search

import (
	"context"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/budget"
	"github.com/ixstore/ixstore/internal/match"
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
	borrowed, giveBack := c.Set.Borrow(want-c.Memory, phase...)
	wide := *c
	wide.wide = true
	wide.Memory += borrowed
	wide.Share = budget.NewShare(wide.Memory, 1)
	return &wide, giveBack
}

// reportWide is phase 3 of a wide job, for patterns [from, to). They are shared among
// the threads in parts, each of which starts at its own place among the positions.
func (j *job) reportWide(ctx context.Context, seeds *seedTable, plan plan, from, to int, positions *positionTable) error {
	if to-from <= warmPatterns {
		return (&resolver{job: j}).report(ctx, seeds, plan, from, to, positions)
	}
	tasks := func(yield func(task[match.Hit]) bool) {
		for first := from; first < to; first += warmPatterns {
			end := min(first+warmPatterns, to)
			own := positions.split(seeds, plan.routes, first, end)
			report := func(ctx context.Context, emit func(match.Hit) error) error {
				part := *j
				part.emit = emit
				return (&resolver{job: &part}).report(ctx, seeds, plan, first, end, own)
			}
			if !yield(report) {
				return
			}
		}
	}
	return inOrder(ctx, j.threads, j.call.Share.WaitingScanHits(), tasks, j.emit)
}
