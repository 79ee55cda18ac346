package builder

import (
	"context"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/segment"
)

// mergeBySort builds a group's live documents again from their text. For small
// segments that is quicker than walking, and it joins pieces that were cut.
func (w *Writer) mergeBySort(ctx context.Context, group []codec.Segment) (codec.Segment, error) {
	set, err := w.open(group...)
	if err != nil {
		return codec.Segment{}, err
	}
	defer set.Close()
	c := &chunk{text: make([]byte, 0, liveRows(group...))}
	var metadata []byte
	for _, s := range set.Segments {
		w.reserve(w.reserved + w.budget.sortCost(s.Rows-s.Deleted, s.Pieces, s.NameBytes+s.MetadataBytes))
		for p, err := range s.LivePieces() {
			if metadata = metadata[:0]; err == nil && p.MetadataLen > 0 {
				metadata, err = p.AppendMetadata(metadata)
			}
			if err == nil {
				err = c.addPiece(ctx, p, metadata)
			}
			if err != nil {
				return codec.Segment{}, err
			}
		}
	}
	if len(c.entries) == 0 {
		return codec.Segment{}, set.Segments[0].Damaged("all its pieces are deleted, though the catalog says otherwise")
	}
	return w.build(ctx, c, len(c.entries))
}

// addPiece appends a stored piece, to the last entry if that is its predecessor.
func (c *chunk) addPiece(ctx context.Context, p segment.Piece, metadata []byte) error {
	from := p.Start
	if n := len(c.entries); n > 0 && c.last().Doc == p.Doc {
		from += c.last().Overlap
		c.text = c.text[:len(c.text)-1]
	} else {
		c.begin(entry{Piece: *p.Piece}, metadata)
	}
	for err := ctx.Err(); from < p.End() || err != nil; err = ctx.Err() {
		to := min(from+readSize, p.End())
		if err == nil {
			c.text, err = p.Segment.AppendText(c.text, from, to, segment.AsAdded)
		}
		if err != nil {
			return err
		}
		c.last().Len += to - from
		from = to
	}
	c.last().Overlap = p.Overlap
	c.finish()
	return nil
}
