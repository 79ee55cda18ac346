package builder

import (
	"cmp"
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
	room := func() (uint64, error) { return readSize, nil }
	for _, s := range set.Segments {
		w.reserve(w.reserved + w.budget.sortCost(s.Rows-s.Deleted, s.Pieces, s.NameBytes+s.MetadataBytes))
		for p, err := range s.LivePieces() {
			if err == nil {
				err = c.addPiece(ctx, p, room)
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
// room says how many letters may come next, and may stage the chunk to make room.
func (c *chunk) addPiece(ctx context.Context, p segment.Piece, room func() (uint64, error)) (err error) {
	from := p.Start
	if n := len(c.entries); n > 0 && c.last().Doc == p.Doc {
		from += c.last().Overlap
		c.text, c.last().Overlap = c.text[:len(c.text)-1], 0
	} else {
		var metadata []byte
		if p.MetadataLen > 0 {
			if metadata, err = p.AppendMetadata(nil); err != nil {
				return err
			}
		}
		piece := *p.Piece
		piece.Overlap = 0
		c.begin(entry{Piece: piece}, metadata)
	}
	for from < p.End() {
		n, err := room()
		to := min(from+n, p.End())
		if err = cmp.Or(err, ctx.Err()); err == nil {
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
	return ctx.Err()
}
