package write

import (
	"cmp"
	"context"
	"fmt"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/backend"
	"github.com/ixstore/ixstore/internal/budget"
	"github.com/ixstore/ixstore/internal/part"
	"github.com/ixstore/ixstore/internal/segment"
)

// No page knows its segment's ID, and documents are numbered from the segment's first.
// So a segment moves to another store by copying its pages as they are. Only new names
// make it encode anything: the parts that follow from the pieces or the names.

// An Import is a segment of another store, and what it becomes in this one.
type Import struct {
	Snapshot backend.Snapshot // of the other store
	Segment  *segment.Segment
	// DocShift is added to the numbers of documents, modulo 2^64.
	DocShift uint64
	// NameOf returns the new name of a piece. It is nil if all keep their names.
	NameOf func(segment.Piece) string
}

// Copy stages a segment of another store.
func (w *Workspace) Copy(ctx context.Context, from Import) (codec.Segment, error) {
	s := from.Segment
	// The copy has the format of its pages, whatever this release writes.
	out := w.Amend(codec.Segment{
		ID: w.Stager.NewObject(), Rows: s.Rows, Pieces: s.Pieces, BaseDoc: s.BaseDoc + from.DocShift, Format: s.Format, Unindexed: s.Unindexed,
		BWTMemory: s.BWTMemory,
	})
	renamed := from.NameOf != nil
	for _, spec := range part.All {
		hasNames := spec.Write.Pieces != nil || spec.Write.Names != nil
		if renamed && hasNames {
			continue
		}
		if err := copyPart(ctx, out, from, spec); err != nil {
			return codec.Segment{}, err
		}
	}
	if renamed {
		if err := renamePieces(ctx, out, from); err != nil {
			return codec.Segment{}, err
		}
		if err := w.sortNewNames(ctx, out, from); err != nil {
			return codec.Segment{}, err
		}
	}

	// Deleted pieces are copied too, so the totals are those of the original.
	record := out.Finish()
	record.Documents = s.Documents
	record.Symbols = s.Symbols
	record.Deleted = s.Deleted
	record.MetadataBytes = s.MetadataBytes
	if !renamed {
		record.NameBytes = s.NameBytes
	}
	if s.Dead != 0 {
		record.Dead = out.Layout().Dead
	}
	return record, nil
}

// copyPart copies the encoded pages of a part, and decodes none.
func copyPart(ctx context.Context, out *Output, from Import, spec *part.Spec) error {
	s := from.Segment
	want := spec.Pages(s.Layout)
	if want == 0 {
		return nil
	}
	pages := out.parts.Stage(spec.ID)
	err := from.Snapshot.Scan(ctx, s.Key(spec.ID, 0).Object, spec.ID, func(page []byte) error {
		pages.Put(page, nil)
		return out.Err()
	})
	err = cmp.Or(err, pages.Close())
	if err == nil && pages.Count() != want {
		return s.Damaged(fmt.Sprintf("its %s has %d pages, and not %d", spec.Name, pages.Count(), want))
	}
	return err
}

// CopyTextOf takes the place of the stream of the text, for a segment of the newest format that has
// exactly the same text as the output. It copies the encoded pages of each part that subscribes to that stream.
func (o *Output) CopyTextOf(ctx context.Context, s *segment.Segment) error {
	for _, spec := range part.All {
		if spec.Write.Text == nil || spec.Pages(s.Layout) == 0 {
			continue
		}
		pages := o.parts.Stage(spec.ID)
		put := func(page []byte) error {
			pages.Put(page, nil)
			return cmp.Or(o.Err(), ctx.Err())
		}
		var err error
		for number := uint64(0); number < spec.Pages(s.Layout) && err == nil; number++ {
			err = s.Raw(spec.ID, number, put)
		}
		if err := cmp.Or(err, pages.Close()); err != nil {
			return err
		}
	}
	return nil
}

// renamePieces feeds the stream of the pieces.
func renamePieces(ctx context.Context, out *Output, from Import) error {
	table := out.Table()
	for p, err := range from.Segment.AllPieces() {
		err = cmp.Or(err, ctx.Err())
		if err != nil {
			return cmp.Or(err, table.Close())
		}
		piece := *p.Piece
		piece.Name = from.NameOf(p)
		piece.Doc += from.DocShift
		table.Add(piece)
	}
	return table.Close()
}

// sortNewNames feeds the stream of the names. Each pass over the table takes as large
// a share of the hashes as fits into memory.
func (w *Workspace) sortNewNames(ctx context.Context, out *Output, from Import) error {
	passes, entries := w.Budget.ImportNamePasses(from.Segment.Pieces)
	names := make(codec.Names, 0, entries)
	w.Reserve(int64(entries) * budget.NameEntryBytes)
	stream := out.Names()
	for pass := range passes {
		names = names[:0]
		for p, err := range from.Segment.AllPieces() {
			err = cmp.Or(err, ctx.Err())
			if err != nil {
				return cmp.Or(err, stream.Close())
			}
			hash := codec.HashName(from.NameOf(p))
			if p.Offset == 0 && codec.NamePage(hash, passes) == pass {
				names = append(names, codec.Name{Hash: hash, Piece: p.Index})
			}
		}
		SortNames(names)
		for _, name := range names {
			stream.Add(name)
		}
	}
	return stream.Close()
}
