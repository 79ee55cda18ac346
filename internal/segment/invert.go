package segment

import (
	"context"
	"slices"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/fm"
)

// A store without text extracts from the index. A walk from any row spells the text
// before it, backward. The rows of some positions are known: the end of each piece,
// and the anchors, which are stored for this. Each of them starts a walk to the one
// before, and all walk together.

// A stretch is the positions [stop, at) that a walk has still to spell.
type stretch struct{ at, stop uint64 }

// appendInverted appends the text at positions [from, to), in canonical letters.
func (s *Segment) appendInverted(dst []byte, from, to uint64) ([]byte, error) {
	ix, err := s.Index()
	if err != nil {
		return dst, err
	}
	n := len(dst)
	dst = slices.Grow(dst, int(to-from))[:n+int(to-from)]
	out := dst[n:]
	clear(out) // No walk spells a separator.
	session := ix.Begin()
	defer session.End()
	walker := fm.NewWalker(context.Background(), session, fm.Walk[stretch]{
		MaxLanes: s.MaxLanes(16),
		After: func(lanes []fm.Lane[stretch], symbols []uint16) ([]fm.Lane[stretch], error) {
			return ix.spell(lanes, symbols, out, from)
		},
	})
	for at := from; at < to; {
		p, err := s.PieceAt(at)
		if err != nil {
			return dst, err
		}
		for at < min(to, p.End()) {
			next, row, err := s.anchorAfter(at, p)
			if err == nil {
				err = walker.Start(row, stretch{at: next, stop: at})
			}
			if err != nil {
				return dst, err
			}
			at = next
		}
		at = p.End() + 1
	}
	return dst, walker.Finish()
}

// anchorAfter returns the first position of a piece after at whose row is known.
func (s *Segment) anchorAfter(at uint64, p Piece) (position, row uint64, err error) {
	stride, perPage := s.AnchorStride(), s.PageItems(codec.PartAnchors)
	for i := at / stride; i*stride < p.End(); i++ {
		page, err := s.anchors.get(i / perPage)
		if err != nil {
			return 0, 0, err
		}
		anchor := page.At(int(i % perPage))
		position = i*stride + anchor.Offset
		if anchor.Row != 0 && at < position && position < p.End() {
			return position, anchor.Row, nil
		}
	}
	return p.End(), p.Index, nil
}

// spell writes the letters that some walks have passed, as far as they fall into out,
// which starts at position from. It returns the walks that go on.
func (ix *Index) spell(lanes []fm.Lane[stretch], symbols []uint16, out []byte, from uint64) ([]fm.Lane[stretch], error) {
	kept := 0
	for i, lane := range lanes {
		if symbols[i] == 0 {
			return nil, ix.Damaged("its index ends a piece too soon")
		}
		lane.State.at--
		if lane.State.at-from < uint64(len(out)) {
			out[lane.State.at-from] = ix.Header.Letters[symbols[i]-1]
		}
		if lane.State.at > lane.State.stop {
			lanes[kept] = lane
			kept++
		}
	}
	return lanes[:kept], nil
}
