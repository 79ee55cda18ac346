package query

import (
	"context"
	"sync"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/segment"
)

func count(ctx context.Context, s source, pattern []byte, m Match) (int64, error) {
	v, err := begin(ctx, s)
	if err != nil {
		return 0, err
	}
	defer v.release()
	if m.Strand != Forward || v.Remote() || !v.countsByRank(&m, pattern) {
		c := v.newCall()
		defer c.end()
		counts, err := c.countAll(ctx, [][]byte{pattern}, m)
		if err != nil {
			return 0, err
		}
		return counts[0], nil
	}
	if err := m.check(v.Settings.Alphabet); err != nil {
		return 0, err
	}
	total := uint64(0)
	for _, seg := range v.Segments {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		ix, err := seg.Index()
		if err != nil {
			return 0, err
		}
		rows, err := ix.Find(pattern)
		if err != nil {
			return 0, err
		}
		live, err := seg.Live(rows.Lo, rows.Hi-rows.Lo)
		if err != nil {
			return 0, err
		}
		total += live
	}
	v.searcher.byIndex.Add(1)
	return int64(total), nil
}

func countAll(ctx context.Context, s source, patterns [][]byte, m Match) ([]int64, error) {
	v, err := begin(ctx, s)
	if err != nil {
		return nil, err
	}
	defer v.release()
	c := v.newCall()
	defer c.end()
	return c.countAll(ctx, patterns, m)
}

// countsByRank reports whether backward search alone counts the patterns.
func (v *view) countsByRank(m *Match, patterns ...[]byte) bool {
	reach := v.Settings.Overlap()
	for _, p := range patterns {
		if uint64(len(p)-1) >= reach {
			return false
		}
	}
	return m.Via != ViaScan && m.exact(v.Settings.Alphabet)
}

func (v *call) countAll(ctx context.Context, patterns [][]byte, m Match) ([]int64, error) {
	counts := make([]int64, len(patterns))
	if m.Limit = 0; v.countsByRank(&m, patterns...) {
		if err := m.check(v.Settings.Alphabet); err != nil {
			return nil, err
		}
		v.searcher.byIndex.Add(int64(len(patterns)))
		return counts, v.countByRank(ctx, patterns, m.Strand.set(), counts)
	}
	compile, err := v.compiler(ctx, patterns, m)
	if err != nil {
		return nil, err
	}
	return counts, v.search(ctx, len(patterns), compile, m, counts, nil)
}

func (v *call) countByRank(ctx context.Context, patterns [][]byte, on strands, counts []int64) error {
	size, threads, per := 2048, v.searcher.threads, len(on.each())
	if v.Crowded(codec.PartBWT) {
		size = max(min((len(patterns)+threads-1)/threads, 1<<22), size)
	}
	batches := (len(patterns) + size - 1) / size
	// Spare threads go to the segments, where that overlaps the reading of pages.
	perBatch := 1
	if v.Remote() {
		perBatch = remoteSegments
	} else if batches == 1 && len(v.Segments) > 1 && v.Cold() {
		perBatch = threads
	}
	return together(ctx, threads, batches, func(ctx context.Context, next func() (int, bool)) error {
		var scratch [][]byte
		found := make([]segment.Rows, min(size, len(patterns))*per)
		for i, ok := next(); ok; i, ok = next() {
			probes, counts := patterns[i*size:min(i*size+size, len(patterns))], counts[i*size:]
			if on != Forward.set() {
				scratch = appendProbes(scratch[:0], probes, on)
				probes = scratch
			}
			if err := v.countInSegments(ctx, probes, per, perBatch, found, counts); err != nil {
				return err
			}
		}
		return nil
	})
}

// remoteSegments is how many segments in a bucket are searched at once. Each
// step of a search waits for a reply there, so the waits must overlap.
const remoteSegments = 32

// countInSegments adds up the live rows of probes, of which per in a row are one
// pattern's. found is scratch memory.
func (v *call) countInSegments(ctx context.Context, probes [][]byte, per, threads int, found []segment.Rows, counts []int64) error {
	var adding sync.Mutex
	count := func(ctx context.Context, seg *segment.Segment, found []segment.Rows) error {
		ix, err := seg.Index()
		if err == nil {
			err = ix.FindAll(ctx, probes, found)
		}
		for i := 0; i < len(probes) && seg.Dead != 0 && err == nil; i++ {
			var live uint64
			live, err = seg.Live(found[i].Lo, found[i].Hi-found[i].Lo)
			found[i] = segment.Rows{Hi: live}
		}
		adding.Lock()
		defer adding.Unlock()
		for i, rows := range found[:len(probes)] {
			counts[i>>(per-1)] += int64(rows.Hi - rows.Lo)
		}
		return err
	}
	threads = min(threads, v.capacity()/len(probes))
	return together(ctx, threads, len(v.Segments), func(ctx context.Context, next func() (int, bool)) error {
		found := found
		if threads > 1 {
			found = make([]segment.Rows, len(probes))
		}
		for i, ok := next(); ok; i, ok = next() {
			if err := count(ctx, v.Segments[i], found); err != nil {
				return err
			}
		}
		return nil
	})
}
