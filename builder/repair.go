package builder

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/backend"
	"github.com/ixstore/ixstore/internal/segment"
)

// Repair commits, checks the store as a deep [Verify] does, and builds each
// damaged segment again from its text. Documents keep their order, and deleted
// ones stay deleted. It commits all of that at once, and returns the number of
// segments that were damaged.
//
// If some damage cannot be repaired, the error says why and wraps
// [store.ErrCorrupt]. Then nothing is rebuilt, and the writer stays usable.
func (w *Writer) Repair(ctx context.Context) (repaired int, err error) {
	if err := w.Commit(ctx); err != nil {
		return 0, err
	}
	// The check only reads, so its failure does not end the writer.
	report, err := Verify(ctx, w.store, VerifyOptions{Deep: true, Threads: w.opts.Threads})
	if err != nil && !errors.Is(err, codec.ErrCorrupt) {
		return 0, err
	}
	if err := w.whyNotRepairable(report.Damage); err != nil {
		return 0, err
	}
	err = w.do(ctx, func() error {
		segments := w.catalog.Segments
		w.catalog.Segments = nil
		for _, s := range segments {
			if !slices.ContainsFunc(report.Damage, func(d Damage) bool { return d.Segment == s.ID }) {
				w.catalog.Segments = append(w.catalog.Segments, s)
				continue
			}
			if err := w.rebuild(ctx, s); err != nil {
				return err
			}
			repaired, w.changed = repaired+1, true
		}
		return w.commit(ctx)
	})
	if err != nil {
		return 0, err
	}
	return repaired, nil
}

// whyNotRepairable names the damage that stands in the way, if any.
func (w *Writer) whyNotRepairable(damage []Damage) error {
	damage = slices.DeleteFunc(slices.Clone(damage), func(d Damage) bool { return d.Repairable })
	if len(damage) == 0 {
		return nil
	}
	if w.catalog.Settings.NoText {
		return fmt.Errorf("cannot repair a store that keeps no text: %w", damage[0].Cause)
	}
	for _, lost := range []struct {
		part codec.Part
		what string
	}{
		{codec.PartText, "text"}, {codec.PartPieces, "document table"}, {codec.PartMetadata, "metadata"}, {codec.PartDead, "record of deletions"},
	} {
		if i := slices.IndexFunc(damage, func(d Damage) bool { return d.Part == lost.part }); i >= 0 {
			return fmt.Errorf("cannot repair segment %d, because its %s is damaged: %w", damage[i].Segment, lost.what, damage[i].Cause)
		}
	}
	return fmt.Errorf("cannot repair: %w", damage[0].Cause)
}

// rebuild appends the live pieces of s to the working catalog, in as many
// segments as the memory budget asks for.
func (w *Writer) rebuild(ctx context.Context, s codec.Segment) error {
	set := segment.OpenPrivate(w.txn, backend.Of(w.store).Cache(), codec.Catalog{Settings: w.catalog.Settings, Segments: []codec.Segment{s}})
	defer set.Close()
	c, least := &w.chunk, 2*w.catalog.Settings.Overlap()
	room := func() (uint64, error) {
		var err error
		switch {
		case w.room() > 0:
		case c.last().Len >= least:
			err = w.cutOpen(ctx)
		default:
			err = w.flushFirst(ctx, len(c.entries)-1)
		}
		n := uint64(min(w.room(), readSize))
		if w.room() <= 0 {
			n = least // Its metadata was added under a larger budget.
		}
		c.spare(int(n), w.budget.sortRows)
		return n, cmp.Or(err, w.reserveChunk())
	}
	for p, err := range set.Segments[0].LivePieces() {
		if err == nil && w.room() <= 0 {
			err = w.flush(ctx)
		}
		if err == nil {
			err = c.addPiece(ctx, p, room)
		}
		if err != nil {
			return err
		}
	}
	return w.flush(ctx)
}
