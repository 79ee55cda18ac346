package builder

import (
	"context"
	"math/bits"
	"slices"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/segment"
)

// Only neighbours merge, which keeps the segments in document order.

const (
	// fanIn segments of one tier merge into one of the next.
	fanIn = 4
	// smallMerge is the most rows that a commit merges whatever it has added.
	smallMerge = 1 << 20
	// mergeShare bounds larger merges: each tier gets about this many rows of
	// merging for each row added. So the time of a commit follows its own size
	// on average, even after a bulk add has left many segments.
	mergeShare = 4
)

func liveRows(segments ...codec.Segment) (n uint64) {
	for _, s := range segments {
		n += s.Rows - s.Deleted
	}
	return n
}

// tier is about the logarithm of a size to base fanIn. Tiny sizes share tier 0.
func tier(rows uint64) int { return bits.Len64(rows>>9) / 2 }

// mergeTiers merges segments that were committed before. The new ones wait for a
// later commit, so that the time of a bulk add is linear in its input.
func (w *Writer) mergeTiers(ctx context.Context) error {
	committed := w.txn.Catalog()
	fresh := 0
	for _, s := range w.catalog.Segments {
		if s.ID >= committed.NextObject {
			fresh++
		}
	}
	before := liveRows(committed.Segments...)
	after := liveRows(w.catalog.Segments...) + w.chunk.rows()
	before, after = min(before, after), max(before, after)
	var merges [64]uint64 // by tier
	// due needs no record of past merges: a merge is due each time the store's
	// size passes a multiple of a share of the merge's size.
	due := func(group []codec.Segment) bool {
		rows := liveRows(group...)
		step := max(uint64(1)<<(bits.Len64(rows)-1)/mergeShare, 1)
		return (rows <= smallMerge || after/step-before/step > merges[tier(rows)]) && w.canMerge(group)
	}
	for {
		from, to := nextGroup(w.catalog.Segments[:len(w.catalog.Segments)-fresh], due)
		if from == to {
			return nil
		}
		merges[tier(liveRows(w.catalog.Segments[from:to]...))]++
		if err := w.mergeInPlace(ctx, from, to); err != nil {
			return err
		}
	}
}

// nextGroup returns the first group that is due: a segment that is half deleted,
// or neighbours in one run. A run reaches to the last segment of the highest tier
// that is left, so that small segments between large ones are swept up too.
func nextGroup(segments []codec.Segment, due func([]codec.Segment) bool) (from, to int) {
	for i, s := range segments {
		if s.Deleted > s.Rows/2 && due(segments[i:i+1]) {
			return i, i + 1
		}
	}
	for from < len(segments) {
		end, highest := from, 0
		for i := from; i < len(segments); i++ {
			if t := tier(liveRows(segments[i])); t >= highest {
				end, highest = i+1, t
			}
		}
		for ; from+fanIn <= end; from++ {
			if due(segments[from : from+fanIn]) {
				return from, from + fanIn
			}
		}
		from = end
	}
	return 0, 0
}

// Compact commits, and then merges the store into as few segments as the memory
// budget allows, without the deleted text. It commits after each merge, so an
// interrupted compaction keeps what it has done.
func (w *Writer) Compact(ctx context.Context) error {
	if err := w.Commit(ctx); err != nil {
		return err
	}
	return w.do(ctx, func() error {
		for from := 0; from < len(w.catalog.Segments); from++ {
			to := from + 1
			for to < len(w.catalog.Segments) && w.canMerge(w.catalog.Segments[from:to+1]) {
				to++
			}
			if s := w.catalog.Segments[from]; to == from+1 && s.Deleted == 0 {
				w.progress(s.Symbols)
				continue
			}
			if err := w.mergeInPlace(ctx, from, to); err != nil {
				return err
			}
			if err := w.commit(ctx); err != nil {
				return err
			}
		}
		return nil
	})
}

// mergeInPlace replaces segments [from, to) of the working catalog by one.
func (w *Writer) mergeInPlace(ctx context.Context, from, to int) error {
	group, merge := w.catalog.Segments[from:to], w.mergeByWalk
	if w.canSort(group) {
		merge = w.mergeBySort
	}
	merged, err := merge(ctx, group)
	w.releaseSorters()
	if err == nil {
		w.catalog.Segments = slices.Replace(w.catalog.Segments, from, to, merged)
	}
	return err
}

// canSort reports whether what is live in a group fits into one chunk.
func (w *Writer) canSort(group []codec.Segment) bool {
	var pieces, labels uint64
	for _, s := range group {
		pieces += s.Pieces
		labels += s.NameBytes + s.MetadataBytes
	}
	rows := liveRows(group...)
	return rows <= w.budget.sortRows && w.budget.sortCost(rows, pieces, labels) <= w.budget.sortBytes-w.takenByOthers()
}

// canMerge reports whether a group can be merged within the memory budget.
func (w *Writer) canMerge(group []codec.Segment) bool {
	need := int64(0)
	for _, s := range group {
		need += segment.ResidentBytes(codec.Layout{Settings: w.catalog.Settings, Segment: s}, codec.PartBWT)
	}
	return w.canSort(group) || need+w.walkBytes(group) <= w.budget.mergeBytes-w.takenByOthers() && liveRows(group...) <= w.budget.mergeRows
}
