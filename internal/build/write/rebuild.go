package write

import (
	"context"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/budget"
	"github.com/ixstore/ixstore/internal/mem"
	"github.com/ixstore/ixstore/internal/segment"
)

// Rebuild passes the live pieces of a readable segment through the buffer, which is empty. It
// stages as many segments as the memory budget asks for.
func (b *Buffer) Rebuild(ctx context.Context, old codec.Segment) error {
	set := segment.OpenPrivate(b.Work.Stager, b.Work.Cache, codec.Catalog{Settings: b.Work.Settings, Segments: []codec.Segment{old}})
	defer set.Close()
	defer func(was bool) { b.ReadsAhead = was }(b.ReadsAhead)
	b.ReadsAhead = false // All threads help to read stored text.
	text := b.Work.readText(set.Segments[0])
	defer text.Close()
	for p, err := range set.Segments[0].LivePieces() {
		if err != nil {
			return err
		}
		if err := b.addStored(ctx, p, text); err != nil {
			return err
		}
	}
	return b.Flush(ctx, b.Chunk.Len())
}

// addStored appends a piece of a segment, and stages the chunk whenever it is full.
func (b *Buffer) addStored(ctx context.Context, p segment.Piece, text *TextReader) error {
	if b.Chunk.Len() > 0 && !b.goesIntoChunk(p) {
		if err := b.MakeRoom(ctx, b.Chunk.Len()); err != nil {
			return err
		}
	}
	return b.Chunk.addStored(ctx, p, text, func() (uint64, error) { return b.roomForStored(ctx) })
}

// goesIntoChunk reports whether a stored piece should start in the chunk, which has an entry. A
// short piece that does not fit goes into the next chunk, because a cut would remain in the merged
// segment.
func (b *Buffer) goesIntoChunk(p segment.Piece) bool {
	room := b.Room()
	needed := b.Work.Budget.SortCost(p.Len+2, 1, uint64(len(p.Name))+p.MetadataLen)/budget.RowBytes + 1
	return room >= needed || room > 0 && p.Len >= b.Chunk.Rows()/2
}

// roomForStored makes room for more letters of the open entry, and says for how many.
func (b *Buffer) roomForStored(ctx context.Context) (uint64, error) {
	var err error
	switch {
	case b.Room() > 0:
	case b.Chunk.Last().Piece.Len >= b.LeastPiece():
		err = b.Cut(ctx)
	default:
		err = b.MakeRoom(ctx, b.Chunk.Len()-1)
	}
	if err != nil {
		return 0, err
	}
	n := min(b.Room(), StepBytes)
	if n <= 0 {
		n = int64(b.LeastPiece()) // Its metadata was added under a larger budget.
	}
	b.spare(int(n))
	b.Reserve()
	return uint64(n), nil
}

// SortStored stages one segment with the live pieces of a group, which have the given number of rows
// and fit into memory. It joins pieces that were cut.
func (w *Workspace) SortStored(ctx context.Context, group *segment.Set, rows uint64) (codec.Segment, error) {
	chunk := &Chunk{text: mem.Uncleared[byte](int(rows) + slack)}
	if err := mem.PopulateOn(ctx, w.Threads, chunk.text); err != nil {
		return codec.Segment{}, err
	}
	chunk.text = chunk.text[:0]
	for _, s := range group.Segments {
		w.Reserve(w.Reserved() + w.Budget.SortCost(s.Rows-s.Deleted, s.Pieces, s.NameBytes+s.MetadataBytes))
		if err := w.addLivePieces(ctx, chunk, s); err != nil {
			return codec.Segment{}, err
		}
	}
	if chunk.Len() == 0 {
		return codec.Segment{}, group.Segments[0].Damaged("all its pieces are deleted, though the catalog says otherwise")
	}
	job, err := w.newSortJob(ctx, chunk, chunk.Len())
	if err != nil {
		return codec.Segment{}, err
	}
	if first := group.Segments[0]; len(group.Segments) == 1 && OnlyGainsIndex(first.Segment, chunk.Rows()) {
		job.sameText = first
	}
	record, err := job.run(ctx)
	if err == nil {
		w.Report(record.Symbols)
	}
	return record, err
}

// OnlyGainsIndex reports whether a segment is unindexed, and has had no piece dropped, cut or joined on
// becoming one of the given number of rows. Then its text need not be compressed again.
func OnlyGainsIndex(s codec.Segment, rows uint64) bool {
	return s.Unindexed && s.Format == codec.FormatVersion && s.Deleted == 0 && s.Rows == s.Symbols+s.Pieces && s.Rows == rows
}

func (w *Workspace) addLivePieces(ctx context.Context, chunk *Chunk, s *segment.Segment) error {
	text := w.readText(s)
	defer text.Close()
	room := func() (uint64, error) { return StepBytes, nil } // All of it fits.
	for p, err := range s.LivePieces() {
		if err == nil {
			err = chunk.addStored(ctx, p, text, room)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
