package search

import (
	"context"
	"iter"
	"sync"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/fm"
	"github.com/ixstore/ixstore/internal/match"
	"github.com/ixstore/ixstore/internal/parallel"
	"github.com/ixstore/ixstore/internal/segment"
)

// Counting by rank needs no position and no text. Backward search gives the rows that
// start with a pattern, at two ranks a letter, and each live row is one hit. That holds
// for exact patterns up to the length of an overlap: a longer one may cross from one
// piece of a document into the next, where no row shows it.

// ShortEnoughForRank reports whether the patterns, if exact, can be counted by rank.
// An empty one cannot.
func ShortEnoughForRank(set *segment.Set, patterns ...[]byte) bool {
	longest := set.Settings.Overlap()
	for _, p := range patterns {
		if len(p) == 0 || uint64(len(p)) > longest {
			return false
		}
	}
	return true
}

// CountOneByRank counts one pattern on the forward strand, in a set whose segments all have an
// index. It allocates nothing when the pages are in memory.
func CountOneByRank(ctx context.Context, set *segment.Set, pattern []byte) (int64, error) {
	total := uint64(0)
	for _, seg := range set.Segments {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		ix, err := seg.Index()
		if err != nil {
			return 0, err
		}
		rows, err := ix.Find(ctx, pattern)
		if err != nil {
			return 0, err
		}
		live, err := seg.Live(rows.Lo, rows.Hi-rows.Lo)
		if err != nil {
			return 0, err
		}
		total += live
	}
	return int64(total), nil
}

// countedBytes is the memory that counting a string takes: its search and its rows.
const countedBytes = fm.SearchBytes + 16

// CountByRank counts many patterns in the indexed segments, in batches that share the threads. It does not
// add to the statistics, because searches also use it for their own ends.
func (c *Call) CountByRank(ctx context.Context, patterns [][]byte, strands match.Strands) ([]int64, error) {
	counts := make([]int64, len(patterns))
	if c.Set.HasUnindexed() {
		indexed, _ := c.Set.ByKind()
		c = c.on(indexed, c.Memory)
	}
	if c.Set.Crowded(codec.PartBWT) {
		var giveBack func()
		c, giveBack = c.widen(int64(len(patterns)*len(strands.List())*countedBytes), codec.PartBWT)
		defer giveBack()
	}
	size := c.countedPerBatch(len(patterns), len(strands.List()))
	batches := divideUp(len(patterns), size)
	// Spare threads go to the segments, where that overlaps the reading of pages.
	segmentThreads := 1
	if c.Set.Remote() {
		segmentThreads = remoteSegments
	} else if batches == 1 && size <= warmCounted && len(c.Set.Segments) > 1 && c.Set.Cold() {
		segmentThreads = c.Threads
	}
	// Wide batches come one at a time, and each has all threads.
	atOnce, threadsEach := c.Threads, 1
	if c.wide {
		atOnce, threadsEach = 1, c.Threads
	}
	err := parallel.Share(ctx, atOnce, batches, func(ctx context.Context, _ int, numbers iter.Seq[int]) error {
		b := &rankBatch{call: c, threads: threadsEach, strands: len(strands.List())}
		b.found = make([]segment.Rows, min(size, len(patterns))*b.strands)
		var probes [][]byte
		for i := range numbers {
			from := i * size
			to := min(from+size, len(patterns))
			b.counts = counts[from:to]
			b.probes = patterns[from:to]
			if strands != match.OnlyForward {
				probes = match.AppendProbes(probes[:0], b.probes, strands)
				b.probes = probes
			}
			if err := b.count(ctx, segmentThreads); err != nil {
				return err
			}
		}
		return nil
	})
	return counts, err
}

// Preload fetches the pages that the seeds of a few such patterns will need from a
// bucket. Phase 1 takes the segments in turn, but counting asks all of them at once.
func (c *Call) Preload(ctx context.Context, patterns [][]byte, strands match.Strands) error {
	if !c.Set.Remote() || len(patterns) > remoteSegments {
		return nil
	}
	_, err := c.CountByRank(ctx, patterns, strands)
	return err
}

// A rankBatch is some patterns that are counted together.
type rankBatch struct {
	call    *Call
	threads int // for each segment
	strands int
	probes  [][]byte       // by pattern, and then by strand
	found   []segment.Rows // scratch memory, if one thread does all

	adding sync.Mutex
	counts []int64 // by pattern
}

// count adds up the live rows in all segments, of which it may search some at once.
func (b *rankBatch) count(ctx context.Context, threads int) error {
	segments := b.call.Set.Segments
	threads = min(threads, b.call.Share.CountedSegments(len(b.probes)))
	return parallel.Share(ctx, threads, len(segments), func(ctx context.Context, _ int, numbers iter.Seq[int]) error {
		found := b.found
		if threads > 1 {
			found = make([]segment.Rows, len(b.probes))
		}
		for i := range numbers {
			if err := b.countIn(ctx, segments[i], found[:len(b.probes)]); err != nil {
				return err
			}
		}
		return nil
	})
}

func (b *rankBatch) countIn(ctx context.Context, seg *segment.Segment, found []segment.Rows) error {
	ix, err := seg.Index()
	if err != nil {
		return err
	}
	if err := ix.FindAllInThreads(ctx, b.threads, b.probes, found); err != nil {
		return err
	}
	if seg.Dead != 0 {
		// Only the widths matter from here on.
		for i, rows := range found {
			live, err := seg.Live(rows.Lo, rows.Hi-rows.Lo)
			if err != nil {
				return err
			}
			found[i] = segment.Rows{Hi: live}
		}
	}
	b.adding.Lock()
	defer b.adding.Unlock()
	shift := b.strands - 1 // There are one or two, so a shift divides.
	for i, rows := range found {
		b.counts[i>>shift] += int64(rows.Hi - rows.Lo)
	}
	return nil
}
