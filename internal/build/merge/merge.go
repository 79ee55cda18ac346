// Package merge joins neighbouring segments into one, without their deleted pieces,
// and chooses which to join. Only neighbours merge, which keeps the segments of a
// store in document order.
//
// A group that fits into memory may be sorted again, by package write. One of any size is merged
// by interleaving its BWTs (by_interleaving.go). Unindexed segments that are to stay so are only
// copied (by_copying.go). All three feed the streams of a [write.Output], so this package writes no
// part itself.
package merge

import (
	"context"
	"fmt"
	"slices"
	"syscall"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/build/write"
	"github.com/ixstore/ixstore/internal/part"
)

// A Group is neighbouring segments that merge into one.
type Group struct {
	Segments []codec.Segment
	// Unindexed says that the result has no index. Then none of the segments has one.
	Unindexed bool
}

// KeepingKind returns a group that stays unindexed if all its segments are. An index is never thrown away.
func KeepingKind(segments []codec.Segment) Group {
	return Group{Segments: slices.Clone(segments), Unindexed: allUnindexed(segments)}
}

func allUnindexed(segments []codec.Segment) bool {
	return !slices.ContainsFunc(segments, func(s codec.Segment) bool { return !s.Unindexed })
}

// Merge stages one segment with all that is live in the group. It leaves memory
// reserved, which the caller releases.
func (g Group) Merge(ctx context.Context, work *write.Workspace) (codec.Segment, error) {
	group := g.Segments
	if g.Unindexed {
		return byCopying(ctx, work, group)
	}
	if !mergesBySort(work, group) {
		return byInterleaving(ctx, work, group)
	}
	inputs, err := work.Open(group...)
	if err != nil {
		return codec.Segment{}, err
	}
	defer inputs.Close()
	return work.SortStored(ctx, inputs, liveRows(group...))
}

// alwaysSortedRows is the size up to which a group that fits into memory is always sorted again. That
// takes some seconds at most, and joins the pieces of documents that were cut.
const alwaysSortedRows = 1 << 28

// mergesBySort reports whether a group is sorted again. A row costs about as much in a sort as in
// two levels of interleaving, so that pays unless one index already has much of the group.
func mergesBySort(work *write.Workspace, group []codec.Segment) bool {
	rows := liveRows(group...)
	isLargeIndex := func(s codec.Segment) bool { return !s.Unindexed && liveRows(s) > rows/3 }
	return fitsSort(work, group) && (rows <= alwaysSortedRows || !slices.ContainsFunc(group, isLargeIndex))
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
	if fitsSort(work, group) || allUnindexed(group) {
		return true
	}
	limits := limitsOf(work)
	return limits.hostsFor(group) <= 2 && !slices.Contains(limits.toSortAgain(group), true)
}

// CheckSpace returns an error that wraps [syscall.ENOSPC] if the disk lacks room for merging some groups,
// whose results all wait for one commit.
func CheckSpace(work *write.Workspace, groups ...Group) error {
	var rows, need, scratch uint64
	var segments int
	for _, g := range groups {
		segments += len(g.Segments)
		rows += liveRows(g.Segments...)
		need += storedBytes(g.Segments...) / 8 * 9 // Samples get wider, and old formats gain parts.
		if g.Unindexed {
			continue
		}
		need += missingIndexBytes(work.Settings, g.Segments...)
		if !mergesBySort(work, g.Segments) {
			scratch = max(scratch, limitsOf(work).scratchBytes(g.Segments))
		}
	}
	if rows <= SmallRows {
		return nil
	}
	need += scratch
	free, known := work.Stager.FreeBytes()
	if known && need > free {
		return fmt.Errorf("merging %d segments needs about %d MiB of disk space, and %d MiB are free: %w", segments, need>>20, free>>20, syscall.ENOSPC)
	}
	return nil
}

// missingIndexBytes estimates the size of the indexes that unindexed segments lack. A BWT takes about
// as much as the compressed text, and a sample about six bytes.
func missingIndexBytes(settings codec.Settings, segments ...codec.Segment) (bytes uint64) {
	for _, s := range segments {
		if s.Unindexed {
			bwt := s.Bytes[codec.PartText] / 2 * 3
			bytes += bwt*uint64(len(part.Sides(settings))) + 6*s.Rows/uint64(settings.SampleRate)
		}
	}
	return bytes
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
