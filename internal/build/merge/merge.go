// Package merge joins neighbouring segments into one, without their deleted pieces,
// and chooses which to join. Only neighbours merge, which keeps the segments of a
// store in document order.
//
// A group that fits into memory is sorted again (by_sort.go). One of any size is merged
// by interleaving its BWTs (by_interleaving.go). Both feed the streams of a
// [write.Output], so this package writes no part itself.
package merge

import (
	"context"
	"fmt"
	"slices"
	"syscall"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/build/write"
)

// Group stages one segment with all that is live in a group. It leaves memory
// reserved, which the caller releases.
func Group(ctx context.Context, work *write.Workspace, group []codec.Segment) (codec.Segment, error) {
	if !fitsSort(work, group) {
		return byInterleaving(ctx, work, group)
	}
	inputs, err := work.Open(group...)
	if err != nil {
		return codec.Segment{}, err
	}
	defer inputs.Close()
	return bySort(ctx, work, inputs, liveRows(group...))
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

// isQuick reports whether a group merges in a time that is about linear in its size.
func isQuick(work *write.Workspace, group []codec.Segment) bool {
	if fitsSort(work, group) {
		return true
	}
	limits := limitsOf(work)
	return limits.hostsFor(group) <= 2 && !slices.Contains(limits.toSortAgain(group), true)
}

// CheckSpace returns an error that wraps [syscall.ENOSPC] if the disk lacks room for merging a group.
func CheckSpace(work *write.Workspace, group []codec.Segment) error {
	if liveRows(group...) <= SmallRows {
		return nil
	}
	free, known := work.Stager.FreeBytes()
	need := storedBytes(group...) / 8 * 9 // Samples get wider, and old formats gain parts.
	if !fitsSort(work, group) {
		need += limitsOf(work).scratchBytes(group)
	}
	if known && need > free {
		return fmt.Errorf("merging %d segments needs about %d MiB of disk space, and %d MiB are free: %w", len(group), need>>20, free>>20, syscall.ENOSPC)
	}
	return nil
}

// liveRows counts the rows that a merge of some segments would keep.
func liveRows(segments ...codec.Segment) uint64 {
	var rows uint64
	for _, s := range segments {
		rows += s.Rows - s.Deleted
	}
	return rows
}

func storedBytes(segments ...codec.Segment) (bytes uint64) {
	for _, s := range segments {
		for _, partBytes := range slices.Concat(s.Bytes[:], s.MoreBytes[:]) {
			bytes += partBytes
		}
	}
	return bytes
}
