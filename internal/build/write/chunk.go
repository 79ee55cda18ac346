package write

import (
	"cmp"
	"context"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/segment"
)

// A Chunk is the text that waits to be sorted into the next segment. All its entries
// are finished, but for the last, which may still be open and growing.
type Chunk struct {
	Entries []Entry

	text     []byte // the pieces, each finished one followed by a zero byte
	metadata []byte
	labels   uint64 // the bytes of the names and the metadata
}

// An Entry is a piece in a chunk, and where it comes from, for messages.
type Entry struct {
	Piece  codec.Piece
	Source string
	Line   int64
}

// NewChunk returns a chunk that can take so many rows without growing. The zero Chunk
// works too.
func NewChunk(rows uint64) *Chunk { return &Chunk{text: make([]byte, 0, rows)} }

// Rows returns the length of the text, with its separators.
func (c *Chunk) Rows() uint64 { return uint64(len(c.text)) }

// Last returns the last entry.
func (c *Chunk) Last() *Entry { return &c.Entries[len(c.Entries)-1] }

// TextOf returns the letters of an entry. They are valid until the chunk changes.
func (c *Chunk) TextOf(e *Entry) []byte { return c.text[e.Piece.Start:e.Piece.End()] }

// MetadataOf returns the metadata of an entry. It is valid until the chunk changes.
func (c *Chunk) MetadataOf(e *Entry) []byte {
	start := e.Piece.MetadataStart
	return c.metadata[start : start+e.Piece.MetadataLen]
}

// labelBytes returns the length of an entry's name and metadata.
func (e *Entry) labelBytes() uint64 { return uint64(len(e.Piece.Name)) + e.Piece.MetadataLen }

// Begin opens an entry with no text.
func (c *Chunk) Begin(e Entry, metadata []byte) {
	e.Piece.Start = c.Rows()
	e.Piece.Len = 0
	e.Piece.MetadataStart = uint64(len(c.metadata))
	e.Piece.MetadataLen = uint64(len(metadata))
	c.Entries = append(c.Entries, e)
	c.metadata = append(c.metadata, metadata...)
	c.labels += e.labelBytes()
}

// spare returns room for n more letters, and leaves a byte for a separator. The text
// grows fourfold, which keeps copies rare, but not past limit.
func (c *Chunk) spare(n int, limit uint64) []byte {
	need := len(c.text) + n + 1
	if need > cap(c.text) {
		size := max(need, min(4*cap(c.text), int(limit)))
		c.text = append(make([]byte, 0, size), c.text...)
	}
	return c.text[len(c.text) : len(c.text)+n]
}

// extend adds n letters of the spare room to the open entry.
func (c *Chunk) extend(n int) {
	c.text = c.text[:len(c.text)+n]
	c.Last().Piece.Len += uint64(n)
}

// Finish ends the open entry.
func (c *Chunk) Finish() { c.text = append(c.text, 0) }

// Filter drops the entries from first on for which keep reports false, and closes
// the gaps. There must be an entry first, and keep may rename one. After an error the
// chunk is of no use.
func (c *Chunk) Filter(first int, keep func(i int, e *Entry) (bool, error)) error {
	// Where the next entry that is kept goes:
	index := first
	textAt := c.Entries[first].Piece.Start
	metadataAt := c.Entries[first].Piece.MetadataStart
	for i := first; i < len(c.Entries); i++ {
		e := &c.Entries[i]
		c.labels -= e.labelBytes()
		kept, err := keep(i, e)
		if err != nil {
			return err
		}
		if !kept {
			continue
		}
		c.labels += e.labelBytes()
		end := min(e.Piece.End()+1, c.Rows()) // An open entry has no separator yet.
		text := c.text[e.Piece.Start:end]
		if index < i {
			copy(c.text[textAt:], text)
			copy(c.metadata[metadataAt:], c.MetadataOf(e))
			e.Piece.Start = textAt
			e.Piece.MetadataStart = metadataAt
			c.Entries[index] = *e
		}
		index++
		textAt += uint64(len(text))
		metadataAt += e.Piece.MetadataLen
	}
	clear(c.Entries[index:])
	c.Entries = c.Entries[:index]
	c.text = c.text[:textAt]
	c.metadata = c.metadata[:metadataAt]
	return nil
}

// dropFirst removes the first n entries.
func (c *Chunk) dropFirst(n int) {
	_ = c.Filter(0, func(i int, _ *Entry) (bool, error) { return i >= n, nil })
}

// DropLast removes the last entry.
func (c *Chunk) DropLast() {
	_ = c.Filter(len(c.Entries)-1, func(int, *Entry) (bool, error) { return false, nil })
}

// AddStored appends a piece of a segment, and joins it to the last entry if that is
// its predecessor. room says how many letters may come next, and may stage the chunk
// to make room.
func (c *Chunk) AddStored(ctx context.Context, p segment.Piece, room func() (uint64, error)) error {
	repeated, err := c.beginStored(p)
	if err != nil {
		return err
	}
	for from := p.Start + repeated; from < p.End(); {
		n, err := room()
		err = cmp.Or(err, ctx.Err())
		if err != nil {
			return err
		}
		to := min(from+n, p.End())
		c.text, err = p.Segment.AppendText(c.text, from, to, segment.AsAdded)
		if err != nil {
			return err
		}
		c.Last().Piece.Len += to - from
		from = to
	}
	c.Last().Piece.Overlap = p.Overlap
	c.Finish()
	return ctx.Err()
}

// beginStored opens an entry for a stored piece, or opens its predecessor again. It
// returns how many of the piece's letters the entry has already.
func (c *Chunk) beginStored(p segment.Piece) (repeated uint64, err error) {
	if len(c.Entries) > 0 && c.Last().Piece.Doc == p.Doc {
		repeated = c.Last().Piece.Overlap
		c.Last().Piece.Overlap = 0
		c.text = c.text[:len(c.text)-1] // the separator
		return repeated, nil
	}
	var metadata []byte
	if p.MetadataLen > 0 {
		metadata, err = p.AppendMetadata(nil)
		if err != nil {
			return 0, err
		}
	}
	piece := *p.Piece
	piece.Overlap = 0
	c.Begin(Entry{Piece: piece}, metadata)
	return 0, nil
}
