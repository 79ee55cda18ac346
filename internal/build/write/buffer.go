package write

import (
	"bytes"
	"context"
	"io"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/budget"
)

// A document that does not fit into one chunk is cut into pieces. Each piece after the
// first starts by repeating the last letters of the one before, the overlap, so that a
// word across the cut lies whole in one piece. In the earlier piece the rows of the
// overlap are dead, so that no hit is found twice.

// A Buffer keeps a chunk within the memory budget, and turns it into segments.
type Buffer struct {
	Work  *Workspace
	Chunk Chunk
	// Staged is given each segment that the buffer has made.
	Staged func(codec.Segment)
	// Unindexed makes segments without an index: see unindexed.go.
	Unindexed bool
	// StoredPieces is about how many pieces the store has. It only affects speed.
	StoredPieces uint64
	// ReadsAhead lets Cut and MakeRoom sort in the background: see background.go.
	ReadsAhead bool
	// Leaving, if set, is called once the chunk's entries are on their way into a segment, before Staged.
	Leaving func()

	open       *openSegment    // nil unless an unindexed segment is growing
	sorting    *backgroundSort // nil unless one is running
	second     []byte          // the text of its second chunk, for reuse
	secondUsed int64           // how much of that has ever been filled
}

// IsOpen reports whether some entries have left the chunk and are not yet staged. While that is so,
// call [Buffer.Flush] before staging anything that must be read back.
func (b *Buffer) IsOpen() bool { return b.open != nil }

// cost returns the memory that sorting the chunk takes, with the separator that the
// open entry still lacks.
func (b *Buffer) cost() int64 {
	c := &b.Chunk
	return b.Work.Budget.SortCost(c.Rows()+1, uint64(c.Len()), c.labels)
}

// Room returns how many more letters the chunk, which has an entry, can take. It is
// negative if the chunk is overfull.
func (b *Buffer) Room() int64 {
	w := b.Work
	allowed := w.Budget.ChunkBytes(w.Settings, w.TakenByOthers()+b.open.bytes(), b.Chunk.Last().labelBytes())
	byMemory := (allowed - b.cost()) / budget.RowBytes
	byRows := int64(b.mostRows()) - int64(b.Chunk.Rows()) - 1
	return min(byMemory, byRows)
}

// mostRows returns the size of a full chunk.
func (b *Buffer) mostRows() uint64 {
	if b.Unindexed {
		return b.Work.Budget.UnindexedChunkRows(b.Work.Settings, b.StoredPieces)
	}
	return b.Work.Budget.SortRows
}

// spare returns room for n more letters in the chunk.
func (b *Buffer) spare(n int) []byte {
	if b.sorting != nil {
		return b.Chunk.spare(n, b.sorting.mostRows())
	}
	return b.Chunk.spare(n, b.mostRows())
}

// Reserve takes from the cache what sorting the chunk will need.
func (b *Buffer) Reserve() {
	cost := b.cost() + b.open.bytes()
	if cost > b.Work.Reserved() {
		b.Work.Reserve(budget.ChunkReservation(cost))
	}
}

// ReadOnce adds to the open entry what one Read of at most room letters gives.
func (b *Buffer) ReadOnce(r io.Reader, room int64) error {
	// Use up the text's capacity before growing it, so that a small add stays small.
	const leastRead = 512
	c := &b.Chunk
	unused := int64(cap(c.text)-len(c.text)) - slack
	size := min(room, StepBytes, max(unused, leastRead))
	n, err := r.Read(b.spare(int(size)))
	c.extend(n)
	return err
}

// LeastPiece returns the length that the open entry needs before it can be cut.
func (b *Buffer) LeastPiece() uint64 { return 2 * b.Work.Settings.Overlap() }

// Cut empties the chunk in the middle of its open entry, and opens another entry for the rest of
// that document. If a segment ends here, the new entry is a new piece, and starts with the overlap.
func (b *Buffer) Cut(ctx context.Context) error {
	c := &b.Chunk
	next := *c.Last()
	next.Piece.Offset += next.Piece.Len
	if b.Unindexed && !b.fillsSegment(c.Rows()) {
		if err := b.drain(ctx, c.Len()); err != nil {
			return err
		}
		c.Begin(next, nil)
		return nil
	}

	overlap := b.Work.Settings.Overlap()
	next.Piece.Offset -= overlap
	repeated := bytes.Clone(c.text[c.Rows()-overlap:])
	c.Last().Piece.Overlap = overlap
	c.Finish()
	if err := b.sortInBackground(ctx, c.Len()); err != nil {
		return err
	}

	c.Begin(next, nil)
	copy(b.spare(len(repeated)), repeated)
	c.extend(len(repeated))
	return nil
}

// MakeRoom takes the first n entries out of the chunk, like Flush, but may leave their segment open,
// or being sorted in the background.
func (b *Buffer) MakeRoom(ctx context.Context, n int) error {
	if b.Unindexed && n > 0 && !b.fillsSegment(b.Chunk.settle().at(n-1).end()) {
		return b.drain(ctx, n)
	}
	return b.sortInBackground(ctx, n)
}

// fillsSegment reports whether an unindexed segment must end once it has some more rows.
func (b *Buffer) fillsSegment(rows uint64) bool {
	if b.open != nil {
		rows += b.open.rows
	}
	return b.Work.Budget.UnindexedFull(rows, b.open.bytes())
}

// drain moves the chunk's first n entries into the open segment.
func (b *Buffer) drain(ctx context.Context, n int) (err error) {
	if n == 0 {
		return nil
	}
	if b.open == nil {
		b.open, err = b.Work.openUnindexed(b.Chunk.settle().at(0).doc)
		if err != nil {
			return err
		}
	}
	var symbols uint64
	for i, list := 0, b.Chunk.settle(); i < n; i++ {
		e := list.at(i)
		symbols += uint64(e.len - e.overlap)
	}
	if err := b.open.append(ctx, &b.Chunk, n); err != nil {
		return err
	}
	b.Chunk.dropFirst(n)
	b.Work.Report(symbols)
	return nil
}

// Flush stages the chunk's first n entries, which are finished and have their numbers.
func (b *Buffer) Flush(ctx context.Context, n int) error {
	if b.Unindexed {
		return b.flushUnindexed(ctx, n)
	}
	if n == 0 {
		return nil
	}
	job, err := b.Work.newSortJob(ctx, &b.Chunk, n)
	if err != nil {
		return err
	}
	record, err := job.run(ctx)
	if err != nil {
		return err
	}
	b.Chunk.dropFirst(n)
	b.leave()
	b.stageSorted(record)
	return nil
}

func (b *Buffer) leave() {
	if b.Leaving != nil {
		b.Leaving()
	}
}

func (b *Buffer) stageSorted(record codec.Segment) {
	b.Work.Report(record.Symbols)
	b.Staged(record)
}

func (b *Buffer) flushUnindexed(ctx context.Context, n int) error {
	if err := b.drain(ctx, n); err != nil || b.open == nil {
		return err
	}
	record, err := b.open.close()
	b.open = nil
	if err == nil {
		b.leave()
		b.Staged(record)
	}
	return err
}

// Discard drops all that is not staged, and frees the memory.
func (b *Buffer) Discard() {
	b.abandon()
	b.Chunk = Chunk{}
	b.open = nil
	b.Release()
}

// Release frees the memory of sorting, and that of the chunk if it is empty.
func (b *Buffer) Release() {
	if b.Chunk.Len() == 0 {
		b.Chunk = Chunk{}
	}
	b.second, b.secondUsed = nil, 0
	b.Work.Release()
}
