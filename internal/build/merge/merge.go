// Package merge joins neighbouring segments into one, without their deleted pieces,
// and chooses which to join. Only neighbours merge, which keeps the segments of a
// store in document order.
//
// A group that fits into memory is sorted again (by_sort.go). A larger one is merged
// by walking through its indexes (by_walk.go). Both feed the streams of a
// [write.Output], so this package writes no part itself.
package merge

import (
	"context"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/budget"
	"github.com/ixstore/ixstore/internal/build/write"
	"github.com/ixstore/ixstore/internal/segment"
)

// Group stages one segment with all that is live in a group. It leaves memory
// reserved, which the caller releases.
func Group(ctx context.Context, work *write.Workspace, group []codec.Segment) (codec.Segment, error) {
	sortable := fitsSort(work, group)
	originals, err := work.Open(group...)
	if err != nil {
		return codec.Segment{}, err
	}
	defer originals.Close()
	if sortable {
		return bySort(ctx, work, originals, liveRows(group...))
	}
	merged, err := byWalk(ctx, work, group, originals)
	if err != nil {
		return codec.Segment{}, err
	}
	work.Report(merged.Symbols)
	return merged, nil
}

// Fits reports whether a group can be merged within the memory budget.
func Fits(work *write.Workspace, group []codec.Segment) bool {
	return fitsSort(work, group) || fitsWalk(work, group)
}

// fitsSort reports whether what is live in a group fits into one chunk.
func fitsSort(work *write.Workspace, group []codec.Segment) bool {
	var pieces, labels uint64
	for _, s := range group {
		pieces += s.Pieces
		labels += s.NameBytes + s.MetadataBytes
	}
	rows := liveRows(group...)
	free := work.Budget.SortBytes - work.TakenByOthers()
	return rows <= work.Budget.SortRows && work.Budget.SortCost(rows, pieces, labels) <= free
}

// fitsWalk reports whether one direction of all the group's BWTs fits into the cache,
// beside the sets that a walk fills.
func fitsWalk(work *write.Workspace, group []codec.Segment) bool {
	need := budget.MergeWalk(work.Settings, group)
	for _, s := range group {
		need += segment.ResidentBytes(codec.Layout{Settings: work.Settings, Segment: s}, codec.PartBWT)
	}
	free := work.Budget.MergeBytes - work.TakenByOthers()
	return need <= free && liveRows(group...) <= work.Budget.MergeRows
}

// liveRows counts the rows that a merge of some segments would keep.
func liveRows(segments ...codec.Segment) uint64 {
	var rows uint64
	for _, s := range segments {
		rows += s.Rows - s.Deleted
	}
	return rows
}
