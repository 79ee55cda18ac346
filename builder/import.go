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
	if err := w.fit(catalog.Settings); err != nil {
		return fmt.Errorf("import %s: %w", other.Path(), err)
	}
	source := importSource{other.Path(), prefix, sn.CommitID()}
	// Under KeepLast a store that comes again must win over what came in between.
	again := w.opts.Repeated != KeepLast && slices.Contains(w.names.imported, source)
	if len(catalog.Segments) == 0 || again {
		return nil
	}
	w.names.imported = append(w.names.imported, source)
	set := segment.OpenPrivate(sn, backend.Of(other).Cache(), catalog)
	defer set.Close()
	im := importer{Writer: w, importSource: source, snapshot: sn}
	return w.fail(im.run(ctx, set, catalog))
}

// run stages the segments of the other store, after all that was added before.
func (im *importer) run(ctx context.Context, set *segment.Set, theirs codec.Catalog) error {
	if err := im.resolve(ctx); err != nil {
		return err
	}
	if err := im.flush(ctx); err != nil {
		return err
	}
	im.releaseSorters()
	defer im.reserve(0)
	im.shift = im.catalog.NextDoc - theirs.Segments[0].BaseDoc
	im.catalog.NextDoc = theirs.NextDoc + im.shift
	for _, s := range set.Segments {
		err := im.segment(ctx, s)
		if errors.Is(err, codec.ErrCorrupt) {
			return fmt.Errorf("import %s: %w", im.path, err)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// An importSource tells a store that one add is given twice.
type importSource struct {
	path, prefix string
	commit       string // stores in memory may have the same path
}

// fit makes sure that segments with the given settings can join the store.
func (w *Writer) fit(theirs codec.Settings) error {
	ours := w.catalog.Settings
	if theirs == (codec.Settings{}) {
		return nil
	}
	if w.txn.Catalog().Settings == (codec.Settings{}) && w.catalog.NextDoc == 0 && len(w.chunk.entries) == 0 {
		if _, err := w.opts.settings(theirs, 0); err == nil {
			w.catalog.Settings, w.budget, w.changed = theirs, newBudget(w.store.Memory(), theirs, w.knobs), true
			return nil
		}
		// Name a setting that the options ask for, and not a default.
		ours = theirs
		ours.Alphabet, ours.SampleRate = cmp.Or(w.opts.Alphabet, theirs.Alphabet), cmp.Or(uint32(w.opts.SampleRate), theirs.SampleRate)
		ours.NoText, ours.OneWay = w.opts.NoText || theirs.NoText, w.opts.OneWay || theirs.OneWay
	}
	a, b := describe(theirs), describe(ours)
	for i := range a {
		if a[i] != b[i] {
			return fmt.Errorf("%w: it has %s, and %s has %s", ErrSettings, a[i], w.store.Path(), b[i])
		}
	}
	return nil
}

// describe returns words for each setting.
func describe(s codec.Settings) []string {
	return []string{
		"the alphabet " + s.Alphabet.String(),
		fmt.Sprint("sample rate ", s.SampleRate),
		map[bool]string{false: "its text", true: "no text"}[s.NoText],
		map[bool]string{false: "both directions", true: "one direction"}[s.OneWay],
		fmt.Sprintf("pages of %d rows", s.PageRows()),
	}
}

// An importer is the state of one call of Import.
type importer struct {
	*Writer
	importSource
	snapshot backend.Snapshot
	shift    uint64 // added to the numbers of documents, modulo 2^64

	// Of the last document, whose pieces may go on in the next segment:
	suffix  int
	skipped bool

	// Of the current segment:
	source   *segment.Segment
	suffixes counters // by piece; 0 for one that keeps its name
	needed   bool     // some piece is not skipped
}

func (im *importer) segment(ctx context.Context, s *segment.Segment) error {
	im.source, im.suffixes, im.needed = s, counters{size: s.Pieces}, false
	if err := im.settleNames(ctx); err != nil {
		return err
	}
	if im.needed {
		record, err := im.copy(ctx)
		if err != nil {
			return err
		}
		im.catalog.Segments = append(im.catalog.Segments, record)
	}
	im.progress(s.Symbols)
	return nil
}

// copy stages the current segment under new numbers. Only new names make it
// encode anything.
func (im *importer) copy(ctx context.Context) (codec.Segment, error) {
	s := im.source
	o := im.newOutput(s.Rows, s.Pieces, s.BaseDoc+im.shift)
	renamed := im.prefix != "" || len(im.suffixes.planes) > 0
	for part := range codec.NumParts {
		if s.Pages(part) == 0 || renamed && (part == codec.PartPieces || part == codec.PartDirectory || part == codec.PartNames) {
			continue
		}
		p := o.part(part)
		err := im.snapshot.Scan(ctx, s.Key(part, 0).Object, part, func(page []byte) error {
			p.put(page, nil)
			return p.err
		})
		if err = cmp.Or(err, p.close()); err == nil && p.count != s.Pages(part) {
			err = s.Damaged(fmt.Sprintf("its %v has %d pages, and not %d", part, p.count, s.Pages(part)))
		}
		if err != nil {
			return codec.Segment{}, err
		}
	}
	if o.record.NameBytes = s.NameBytes; renamed {
		o.record.NameBytes = 0
		if err := cmp.Or(im.writeTable(ctx, o), im.writeNames(ctx, o)); err != nil {
			return codec.Segment{}, err
		}
	}
	r := &o.record
	if r.Documents, r.Symbols, r.Deleted, r.MetadataBytes = s.Documents, s.Symbols, s.Deleted, s.MetadataBytes; s.Dead != 0 {
		r.Dead = o.layout.Dead
	}
	return im.finish(o), nil
}
