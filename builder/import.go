package builder

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/backend"
	"github.com/ixstore/ixstore/internal/build/write"
	"github.com/ixstore/ixstore/internal/segment"
	"github.com/ixstore/ixstore/store"
)

// Import adds the documents of another store's last commit to this writer's next
// one, with prefix before each name. It copies their segments, and sorts nothing.
// Names follow the rules of [Writer.Add], so importing a store again adds nothing,
// and that holds within one commit too. Under [KeepLast], a document that replaces
// one from before the add is not copied but sorted again, by the commit.
//
// Both stores must have the same alphabet, sample rate, text and directions. A
// store that has had no document takes these from the other, unless the writer's
// options say otherwise. A refusal wraps [ErrSettings], and leaves the writer
// usable.
func (w *Writer) Import(ctx context.Context, other *store.Store, prefix string) error {
	if err := w.ready(ctx); err != nil {
		return err
	}
	if err := checkArguments(ctx, other); err != nil {
		return fmt.Errorf("import: %w", err)
	}
	sn, err := backend.Of(other).Snapshot()
	if err != nil {
		return fmt.Errorf("import %s: %w", other.Path(), err)
	}
	defer func() { _ = sn.Close() }()
	catalog := sn.Catalog()
	if err := w.acceptSettings(catalog.Settings); err != nil {
		return fmt.Errorf("import %s: %w", other.Path(), err)
	}
	source := importSource{path: other.Path(), prefix: prefix, commit: sn.CommitID()}
	// Under KeepLast a store that comes again must win over what came in between.
	again := w.opts.Repeated != KeepLast && slices.Contains(w.history.imported, source)
	if len(catalog.Segments) == 0 || again {
		return nil
	}
	w.history.imported = append(w.history.imported, source)
	set := segment.OpenPrivate(sn, backend.Of(other).Cache(), catalog)
	defer set.Close()
	im := importer{writer: w, source: source, snapshot: sn}
	if err := w.buffer.Wait(ctx); err != nil {
		return w.fail(err)
	}
	return w.fail(im.run(ctx, set, catalog))
}

// An importSource tells a store that one add is given twice.
type importSource struct {
	path, prefix string
	commit       string // stores in memory may have the same path
}

// An importer is the state of one call of Import. It settles the names of a segment
// first, and then copies the segment whole. A document that is skipped is copied too,
// and deleted by the commit.
type importer struct {
	writer   *Writer
	source   importSource
	snapshot backend.Snapshot
	docShift uint64 // added to the numbers of documents, modulo 2^64

	// Of the last document, whose pieces may go on in the next segment:
	suffix  int
	skipped bool

	// Of the current segment:
	current  *segment.Segment
	suffixes counters // by piece; 0 for one that keeps its name
	needed   bool     // some piece is not skipped
}

// run stages the segments of the other store, after all that was added before.
func (im *importer) run(ctx context.Context, set *segment.Set, theirs codec.Catalog) error {
	w := im.writer
	if err := w.admitAll(ctx); err != nil {
		return err
	}
	if err := w.flush(ctx); err != nil {
		return err
	}
	w.buffer.Release()
	defer w.work.Reserve(0)
	im.docShift = w.catalog.NextDoc - theirs.Segments[0].BaseDoc
	w.catalog.NextDoc = theirs.NextDoc + im.docShift
	for _, s := range set.Segments {
		err := im.importSegment(ctx, s)
		if errors.Is(err, codec.ErrCorrupt) {
			return fmt.Errorf("import %s: %w", im.source.path, err)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// importSegment copies one segment, unless all its documents are skipped.
func (im *importer) importSegment(ctx context.Context, s *segment.Segment) error {
	w := im.writer
	im.current = s
	im.suffixes = counters{size: s.Pieces}
	im.needed = false
	if err := im.settleNames(ctx); err != nil {
		return err
	}
	if im.needed {
		from := write.Import{Snapshot: im.snapshot, Segment: s, DocShift: im.docShift}
		if im.source.prefix != "" || !im.suffixes.allZero() {
			from.NameOf = im.nameOf
		}
		record, err := w.work.Copy(ctx, from)
		if err != nil {
			return err
		}
		w.appendSegment(record)
	}
	w.work.Report(s.Symbols)
	return nil
}
