package builder

import (
	"context"
	"slices"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/build/merge"
)

// Compact commits, and then merges the store into as few segments as the memory
// budget allows, without the deleted text, and in the newest format. It commits after
// each merge, so an interrupted compaction keeps what it has done.
func (w *Writer) Compact(ctx context.Context) error {
	if err := w.Commit(ctx); err != nil {
		return err
	}
	return w.do(ctx, func() error { return w.compact(ctx) })
}

// compact goes once through the segments, and merges each with as many of the following
// ones as fit.
func (w *Writer) compact(ctx context.Context) error {
	for from := 0; from < len(w.catalog.Segments); from++ {
		rest := w.catalog.Segments[from:]
		n := merge.LongestGroup(w.work, rest)
		if n == 1 && rest[0].Deleted == 0 && rest[0].Format == codec.FormatVersion {
			w.work.Report(rest[0].Symbols) // It is compact already.
			continue
		}
		if err := w.mergeInPlace(ctx, from, from+n); err != nil {
			return err
		}
		if err := w.commitCatalog(ctx); err != nil {
			return err
		}
	}
	return nil
}

// mergeWhatIsDue does the merges that go with a commit.
func (w *Writer) mergeWhatIsDue(ctx context.Context) error {
	schedule := merge.NewSchedule(w.work, w.catalog.Segments, w.buffer.Chunk.Rows())
	for {
		from, to := schedule.Next(w.catalog.Segments)
		if from == to {
			return nil
		}
		if err := w.mergeInPlace(ctx, from, to); err != nil {
			return err
		}
	}
}

// mergeInPlace replaces segments [from, to) of the working catalog by one.
func (w *Writer) mergeInPlace(ctx context.Context, from, to int) error {
	merged, err := merge.Group(ctx, w.work, w.catalog.Segments[from:to])
	w.buffer.Release()
	if err != nil {
		return err
	}
	w.catalog.Segments = slices.Replace(w.catalog.Segments, from, to, merged)
	w.changed = true
	return nil
}
