package builder

import (
	"context"
	"fmt"
	"slices"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/build/merge"
)

// Compact commits, and then merges the store into one segment, or into as few as
// [Options.SegmentSize] allows, without the deleted text and in the newest format. The memory
// budget bounds its speed, and not the result. It commits after each merge, and first awaits
// one that runs in the background.
//
// It also builds the indexes that segments lack. With [Options.DeferIndex] it builds none: it then
// merges unindexed segments only with each other, and indexed ones likewise.
//
// If the disk lacks room for a merge, the error wraps [syscall.ENOSPC] and the writer stays usable.
func (w *Writer) Compact(ctx context.Context) error {
	if err := w.AwaitMerge(ctx); err != nil {
		return err
	}
	if err := w.mergePreliminaries(ctx); err != nil {
		return err
	}
	groups, unchanged := merge.Compaction(w.work, w.catalog.Segments, w.opts.DeferIndex)
	w.work.Report(unchanged)
	return w.mergeAndCommit(ctx, groups)
}

// mergePreliminaries lowers the number of segments, if they are too many for one merge. It reports
// no progress, because the merges that follow report the same symbols.
func (w *Writer) mergePreliminaries(ctx context.Context) error {
	defer func(progress func(int64)) { w.work.Progress = progress }(w.work.Progress)
	w.work.Progress = nil
	groups, _ := merge.Compaction(w.work, w.catalog.Segments, w.opts.DeferIndex)
	for _, group := range groups {
		if err := w.mergeAndCommit(ctx, group.Preliminaries(w.work)); err != nil {
			return err
		}
	}
	return nil
}

func (w *Writer) mergeAndCommit(ctx context.Context, groups []merge.Group) error {
	for _, group := range groups {
		if err := merge.CheckSpace(w.work, group); err != nil {
			return fmt.Errorf("%s: %w", w.store.Path(), err)
		}
		err := w.do(ctx, func() error {
			if err := w.mergeInPlace(ctx, group); err != nil {
				return err
			}
			return w.commitCatalog(ctx)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// mergeWhatIsDue does the merges that go with a commit.
func (w *Writer) mergeWhatIsDue(ctx context.Context) error {
	schedule := merge.NewSchedule(w.work, w.txn.Catalog(), w.catalog.Segments, w.buffer.Chunk.Rows())
	schedule.OnlySmall = w.opts.MergeInBackground
	schedule.DeferIndex = w.opts.DeferIndex
	for {
		idle := w.idleSegments()
		from, to := schedule.Next(idle)
		if from == to {
			return nil
		}
		if err := w.mergeInPlace(ctx, merge.KeepingKind(idle[from:to])); err != nil {
			return err
		}
	}
}

// mergeInPlace replaces some neighbours in the working catalog by one segment.
func (w *Writer) mergeInPlace(ctx context.Context, group merge.Group) error {
	merged, err := group.Merge(ctx, w.work)
	w.buffer.Release()
	if err == nil {
		w.replaceSegments(group.Segments, merged)
	}
	return err
}

// replaceSegments puts a merged segment where those of its inputs are that deletes have left.
func (w *Writer) replaceSegments(inputs []codec.Segment, merged codec.Segment) {
	isInput := among(inputs)
	at := slices.IndexFunc(w.catalog.Segments, isInput)
	if at >= 0 {
		w.catalog.Segments = slices.Insert(slices.DeleteFunc(w.catalog.Segments, isInput), at, merged)
	}
	w.changed = true
}

// among returns a test for being one of some segments, whatever has been deleted from it since.
func among(segments []codec.Segment) func(codec.Segment) bool {
	ids := map[codec.ObjectID]bool{}
	for _, s := range segments {
		ids[s.ID] = true
	}
	return func(s codec.Segment) bool { return ids[s.ID] }
}
