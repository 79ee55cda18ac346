package write

import (
	"cmp"
	"context"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/budget"
	"github.com/ixstore/ixstore/internal/part"
)

// An unindexed segment needs no sort, so its text need not be in memory all at once. The buffer
// keeps its chunk small, and drains one chunk after another into an open segment. The text, the
// metadata and the document table are written as they come. Only the name look-up waits until the
// segment is closed, because it is sorted.

// An openSegment is an unindexed segment that is still growing.
type openSegment struct {
	out      *Output
	metadata Stream[[]byte]
	table    *tableWithNames

	// A segment with little text omits some parts, such as the trigram filter. So the stream of the text
	// opens only once the text is long, or has ended. Until then the text waits in start.
	text   Stream[[]byte]
	isLong bool
	start  []byte

	// unfinished is the piece that the last chunk has ended in, or nil. It is not yet in the table.
	unfinished *codec.Piece
	rows       uint64
	nameBytes  uint64
}

// openUnindexed starts an unindexed segment.
func (w *Workspace) openUnindexed(baseDoc uint64) (*openSegment, error) {
	// Name look-ups read the segments that were staged earlier. Make them readable now, because that is
	// impossible while a part is being written.
	if err := w.MakeReadable(); err != nil {
		return nil, err
	}
	s := &openSegment{out: w.NewUnindexed(codec.MaxRows, 0, baseDoc)}
	s.metadata = s.out.Metadata()
	s.table = newTableWithNames(s.out)
	return s, nil
}

// bytes returns the memory that the segment holds, which is 0 for nil.
func (s *openSegment) bytes() int64 {
	if s == nil {
		return 0
	}
	return budget.OpenSegment(s.table.pieces, s.nameBytes) + int64(s.out.Pool().Depth())*part.JobBytes
}

// append adds the chunk's first n entries. The last of them may be open. If the next call continues
// that document, its text extends the same piece.
func (s *openSegment) append(ctx context.Context, c *Chunk, n int) error {
	entries := c.settle()
	last := entries.get(n - 1).Piece
	text := c.text[:min(last.End()+1, c.Rows())]
	if s.unfinished != nil && s.unfinished.Doc != entries.at(0).doc {
		s.finishPiece()
	}
	var piece codec.Piece
	for i := range n {
		piece = entries.get(i).Piece
		p := &piece
		isOpen := p.End() == c.Rows()
		if s.unfinished != nil {
			s.unfinished.Len += p.Len
			s.unfinished.Overlap = p.Overlap
			p, s.unfinished = s.unfinished, nil
		}
		if isOpen {
			s.unfinished = new(*p)
		} else {
			s.table.add(p)
			s.nameBytes += uint64(len(p.Name))
		}
	}
	s.metadata.Add(c.metadata[:last.MetadataStart+last.MetadataLen])
	s.addText(text)
	return cmp.Or(s.out.Err(), ctx.Err())
}

// finishPiece ends the piece of a document that could not be read to its end. The writer deletes it.
func (s *openSegment) finishPiece() {
	if s.unfinished != nil {
		s.table.add(s.unfinished)
		s.unfinished = nil
		s.addText([]byte{0})
	}
}

func (s *openSegment) addText(text []byte) {
	s.rows += uint64(len(text))
	if s.isLong {
		s.text.Add(text)
		return
	}
	s.start = append(s.start, text...)
	if s.rows >= part.LongText(s.out.Layout().Settings) {
		s.openText()
	}
}

func (s *openSegment) openText() {
	s.text = s.out.Text()
	s.text.Add(s.start)
	s.isLong = true
	s.start = nil
}

// close writes the rest of the segment, and returns its record.
func (s *openSegment) close() (codec.Segment, error) {
	s.finishPiece()
	s.out.setSize(s.rows, s.table.pieces)
	if !s.isLong {
		s.openText()
	}
	err := cmp.Or(s.table.close(), s.text.Close(), s.metadata.Close())
	return s.out.Finish(), err
}
