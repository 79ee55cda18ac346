package write

import (
	"bytes"
	"context"
	"io"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/budget"
	"github.com/ixstore/ixstore/internal/segment"
)

// A document that does not fit into one chunk is cut into pieces. Each piece after the
// first starts by repeating the last letters of the one before, the overlap, so that a
// word across the cut lies whole in one piece. In the earlier piece the rows of the
// overlap are dead, so that no hit is found twice.

// A Buffer keeps a chunk within the memory budget, and sorts it into segments.
type Buffer struct {
	Work  *Workspace
	Chunk Chunk
	// Staged is given each segment that the buffer has made.
	Staged func(codec.Segment)
}

// cost returns the memory that sorting the chunk takes, with the separator that the
// open entry still lacks.
func (b *Buffer) cost() int64 {
	c := &b.Chunk
	return b.Work.Budget.SortCost(c.Rows()+1, uint64(len(c.Entries)), c.labels)
}

// Room returns how many more letters the chunk, which has an entry, can take. It is
// negative if the chunk is overfull.
func (b *Buffer) Room() int64 {
	w := b.Work
	allowed := w.Budget.ChunkBytes(w.Settings, w.TakenByOthers(), b.Chunk.Last().labelBytes())
	byMemory := (allowed - b.cost()) / w.Budget.RowBytes
	byRows := int64(w.Budget.SortRows) - int64(b.Chunk.Rows()) - 1
	return min(byMemory, byRows)
}

// Reserve takes from the cache what sorting the chunk will need.
func (b *Buffer) Reserve() {
	cost := b.cost()
	if cost > b.Work.Reserved() {
		b.Work.Reserve(budget.ChunkReservation(cost))
	}
}

// ReadOnce adds to the open entry what one Read of at most room letters gives.
func (b *Buffer) ReadOnce(r io.Reader, room int64) error {
	// Use up the text's capacity before growing it, so that a small add stays small.
	const leastRead = 512
	c := &b.Chunk
	unused := int64(cap(c.text)-len(c.text)) - 1
	size := min(room, StepBytes, max(unused, leastRead))
	n, err := r.Read(c.spare(int(size), b.Work.Budget.SortRows))
	c.extend(n)
	return err
}

// LeastPiece returns the length that the open entry needs before it can be cut.
func (b *Buffer) LeastPiece() uint64 { return 2 * b.Work.Settings.Overlap() }

// Cut stages the whole chunk, and opens the next piece of the entry that was open.
func (b *Buffer) Cut(ctx context.Context) error {
	c := &b.Chunk
	overlap := b.Work.Settings.Overlap()
	next := *c.Last()
	next.Piece.Offset += next.Piece.Len - overlap
	repeated := bytes.Clone(c.text[c.Rows()-overlap:])

	c.Last().Piece.Overlap = overlap
	c.Finish()
	if err := b.Flush(ctx, len(c.Entries)); err != nil {
		return err
	}

	c.Begin(next, nil)
	copy(c.spare(len(repeated), b.Work.Budget.SortRows), repeated)
	c.extend(len(repeated))
	return nil
}

// Flush stages the chunk's first n entries, which are finished and have their numbers.
func (b *Buffer) Flush(ctx context.Context, n int) error {
	if n == 0 {
		return nil
	}
	record, err := b.Work.Sort(ctx, &b.Chunk, n)
	if err != nil {
		return err
	}
	b.Chunk.dropFirst(n)
	b.Staged(record)
	return nil
}

// Rebuild passes the live pieces of a readable segment through the buffer, which is empty. It
// stages as many segments as the memory budget asks for.
func (b *Buffer) Rebuild(ctx context.Context, old codec.Segment) error {
	set := segment.OpenPrivate(b.Work.Stager, b.Work.Cache, codec.Catalog{Settings: b.Work.Settings, Segments: []codec.Segment{old}})
	defer set.Close()
	for p, err := range set.Segments[0].LivePieces() {
		if err != nil {
			return err
		}
		if err := b.addStored(ctx, p); err != nil {
			return err
		}
	}
	return b.Flush(ctx, len(b.Chunk.Entries))
}

// addStored appends a piece of a segment, and stages the chunk whenever it is full.
func (b *Buffer) addStored(ctx context.Context, p segment.Piece) error {
	if len(b.Chunk.Entries) > 0 && b.Room() <= 0 {
		if err := b.Flush(ctx, len(b.Chunk.Entries)); err != nil {
			return err
		}
	}
	return b.Chunk.AddStored(ctx, p, func() (uint64, error) { return b.roomForStored(ctx) })
}

// roomForStored makes room for more letters of the open entry, and says for how many.
func (b *Buffer) roomForStored(ctx context.Context) (uint64, error) {
	var err error
	switch {
	case b.Room() > 0:
	case b.Chunk.Last().Piece.Len >= b.LeastPiece():
		err = b.Cut(ctx)
	default:
		err = b.Flush(ctx, len(b.Chunk.Entries)-1)
	}
	if err != nil {
		return 0, err
	}
	n := min(b.Room(), StepBytes)
	if n <= 0 {
		n = int64(b.LeastPiece()) // Its metadata was added under a larger budget.
	}
	b.Chunk.spare(int(n), b.Work.Budget.SortRows)
	b.Reserve()
	return uint64(n), nil
}

// Release frees the memory of sorting, and that of the chunk if it is empty.
func (b *Buffer) Release() {
	if len(b.Chunk.Entries) == 0 {
		b.Chunk = Chunk{}
	}
	b.Work.Release()
}
