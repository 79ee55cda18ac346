package write

import (
	"cmp"
	"context"

	"github.com/ixstore/ixstore/internal/mem"
	"github.com/ixstore/ixstore/internal/segment"
	"github.com/ixstore/ixstore/internal/suffixsort"
)

// A Chunk is the text that waits to be sorted into the next segment. All its entries
// are finished, but for the last, which may still be open and growing.
type Chunk struct {
	entries entryList
	last    Entry // a copy of the last entry, whose changes reach the list only through settle

	text      []byte // the pieces, each finished one followed by a zero byte
	populated int    // how much of its capacity is ready for use
	metadata  []byte
	labels    uint64 // the bytes of the names and the metadata
}

// Len returns the number of entries.
func (c *Chunk) Len() int { return c.entries.len }

// settle brings the list of entries up to date, and returns it.
func (c *Chunk) settle() *entryList {
	if c.Len() > 0 {
		c.entries.update(c.Len()-1, &c.last.Piece)
	}
	return &c.entries
}

// Name returns the name of an entry.
func (c *Chunk) Name(i int) string {
	if i == c.Len()-1 {
		return c.last.Piece.Name
	}
	return c.entries.name(i)
}

// Rows returns the length of the text, with its separators.
func (c *Chunk) Rows() uint64 { return uint64(len(c.text)) }

// Last returns the last entry, which the caller may change. It is valid until the chunk gains or loses an entry.
func (c *Chunk) Last() *Entry { return &c.last }

// TextOf returns the letters of an entry. They are valid until the chunk changes.
func (c *Chunk) TextOf(e *Entry) []byte { return c.text[e.Piece.Start:e.Piece.End()] }

// MetadataOf returns the metadata of an entry. It is valid until the chunk changes.
func (c *Chunk) MetadataOf(e *Entry) []byte {
	start := e.Piece.MetadataStart
	return c.metadata[start : start+e.Piece.MetadataLen]
}

// Begin opens an entry with no text.
func (c *Chunk) Begin(e Entry, metadata []byte) {
	e.Piece.Start = c.Rows()
	e.Piece.Len = 0
	e.Piece.MetadataStart = uint64(len(c.metadata))
	e.Piece.MetadataLen = uint64(len(metadata))
	c.settle().add(&e)
	c.last = e
	c.metadata = append(mem.Double(c.metadata, len(metadata)), metadata...)
	c.labels += e.labelBytes()
}

// slack is the capacity that the text keeps for a separator, and for what a sort reads past its end.
const slack = 1 + suffixsort.Padding

// spare returns room for n more letters. The text grows eightfold, but not past limit. That keeps
// copies rare, and the unused capacity takes no real memory.
func (c *Chunk) spare(n int, limit uint64) []byte {
	need := len(c.text) + n + slack
	if need > cap(c.text) {
		old, grown := c.text, mem.Uncleared[byte](max(need, min(8*cap(c.text), int(limit)+slack)))
		mem.PopulateRange(grown, 0, need)
		c.text, c.populated = append(grown[:0], old...), need
		mem.Discard(old[:cap(old)])
	} else if need > c.populated {
		mem.PopulateRange(c.text[:cap(c.text)], max(c.populated, len(c.text)), need)
		c.populated = need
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
	list := c.settle()
	// Where the next entry that is kept goes:
	index, textAt, metadataAt := first, uint64(list.at(first).start), list.at(first).metadataStart
	e := new(Entry)
	for i := first; i < c.Len(); i++ {
		*e = list.get(i)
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
			*list.at(index) = *list.at(i)
		}
		list.update(index, &e.Piece)
		index++
		textAt += uint64(len(text))
		metadataAt += e.Piece.MetadataLen
	}
	list.truncate(index, c.labels-metadataAt)
	if c.last = (Entry{}); index > 0 {
		c.last = list.get(index - 1)
	}
	c.text = c.text[:textAt]
	c.metadata = c.metadata[:metadataAt]
	return nil
}

// dropFirst removes the first n entries.
func (c *Chunk) dropFirst(n int) {
	if n == c.Len() {
		*c = Chunk{entries: entryList{blocks: c.entries.blocks}, text: c.text[:0], populated: c.populated, metadata: c.metadata[:0]}
		return
	}
	_ = c.Filter(0, func(i int, _ *Entry) (bool, error) { return i >= n, nil })
}

// bytesFrom bounds the memory of the entries from the given one on, with the growth of their arrays.
func (c *Chunk) bytesFrom(first int) int64 {
	if first == c.Len() {
		return 0
	}
	labels := int64(c.labels)
	if first == c.Len()-1 {
		labels = int64(c.last.labelBytes())
	}
	return int64(c.Rows()-uint64(c.entries.at(first).start)) + 2*(int64(c.Len()-first)*entryBytes+labels)
}

// appendFrom appends the entries of another chunk, from the given one on. Limit is as in spare.
func (c *Chunk) appendFrom(other *Chunk, first int, limit uint64) {
	list := other.settle()
	for i := first; i < other.Len(); i++ {
		e := list.get(i)
		c.Begin(e, other.MetadataOf(&e))
		c.extend(copy(c.spare(int(e.Piece.Len), limit), other.TextOf(&e)))
		if e.Piece.End() < other.Rows() {
			c.Finish()
		}
	}
}

// DropLast removes the last entry.
func (c *Chunk) DropLast() {
	_ = c.Filter(c.Len()-1, func(int, *Entry) (bool, error) { return false, nil })
}

// addStored appends a piece of a segment, and joins it to the last entry if that is
// its predecessor. The text reader is that of the piece's segment. room makes room in the chunk,
// perhaps by staging it, and says how many letters may come next.
func (c *Chunk) addStored(ctx context.Context, p segment.Piece, text *TextReader, room func() (uint64, error)) error {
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
		letters, err := text.Read(from, min(from+n, p.End()))
		if err != nil {
			return err
		}
		c.text = append(c.text, letters...)
		c.Last().Piece.Len += uint64(len(letters))
		from += uint64(len(letters))
	}
	c.Last().Piece.Overlap = p.Overlap
	c.Finish()
	return ctx.Err()
}

// beginStored opens an entry for a stored piece, or opens its predecessor again. It
// returns how many of the piece's letters the entry has already.
func (c *Chunk) beginStored(p segment.Piece) (repeated uint64, err error) {
	if c.Len() > 0 && c.Last().Piece.Doc == p.Doc {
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
