package segment

import (
	"slices"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/bidi"
)

// A stretch is text still to be spelled, from right to left: positions
// [stop, at), where the row of position at is known.
type stretch struct{ at, stop uint64 }

// appendInverted extracts text from the index (section 5.2.2 of the thesis).
// Each anchor and each end of a piece starts a walk, and all walk together.
func (s *Segment) appendInverted(dst []byte, from, to uint64) ([]byte, error) {
	ix, err := s.Index()
	if err != nil {
		return dst, err
	}
	n := len(dst)
	dst = slices.Grow(dst, int(to-from))[:n+int(to-from)]
	out := dst[n:]
	clear(out)
	b := getBatch()
	defer b.release()
	var stretches []stretch
	lanes := ix.lanes(codec.PartBWT)
	for at := from; at < to; {
		p, err := s.PieceAt(at)
		if err != nil {
			return dst, err
		}
		for at < min(to, p.End()) {
			next, row, err := s.anchorAfter(at, p)
			if err != nil {
				return dst, err
			}
			stretches, b.rows = append(stretches, stretch{next, at}), append(b.rows, row)
			if at = next; len(stretches) == lanes {
				if err := ix.spell(b, stretches, out, from); err != nil {
					return dst, err
				}
				stretches = stretches[:0]
			}
		}
		at = p.End() + 1
	}
	return dst, ix.spell(b, stretches, out, from)
}

// anchorAfter returns the first position of a piece after at whose row is known.
func (s *Segment) anchorAfter(at uint64, p Piece) (position, row uint64, err error) {
	stride, per := s.AnchorStride(), s.PageItems(codec.PartAnchors)
	for i := at / stride; i*stride < p.End(); i++ {
		page, err := s.anchors.get(i / per)
		if err != nil {
			return 0, 0, err
		}
		a := page.At(int(i % per))
		if position = i*stride + a.Offset; a.Row != 0 && at < position && position < p.End() {
			return position, a.Row, nil
		}
	}
	return p.End(), p.Index, nil
}

// spell walks each stretch from its row in b.rows, and writes the letters that
// fall into out, which starts at position from. It leaves b.rows empty.
func (ix *Index) spell(b *batch, stretches []stretch, out []byte, from uint64) error {
	for len(stretches) > 0 {
		b.symbols = resize(b.symbols, len(b.rows))
		if err := ix.step(b, bidi.Left, b.rows, b.symbols, true); err != nil {
			return err
		}
		n := 0
		for i, w := range stretches {
			if b.symbols[i] == 0 {
				return ix.Damaged("its index ends a piece too soon")
			}
			if w.at--; w.at-from < uint64(len(out)) {
				out[w.at-from] = ix.Header.Letters[b.symbols[i]-1]
			}
			if w.at > w.stop {
				stretches[n], b.rows[n] = w, b.rows[i]
				n++
			}
		}
		stretches, b.rows = stretches[:n], b.rows[:n]
	}
	return nil
}
