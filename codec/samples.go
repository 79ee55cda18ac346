package codec

import (
	"encoding/binary"
	"iter"
	"math/bits"

	"github.com/ixstore/ixstore/internal/pagebuf"
)

// Samples is the part of the suffix array that is kept for one BWT page. The
// start of each piece is sampled, and no position is SampleRate or more past a
// sampled one.
type Samples struct {
	// Marks has a bit set for each sampled row of the page. It is read-only.
	Marks     []uint64
	ranks     []uint64 // the marks before each word, in 16-bit fields
	positions packed
}

// EncodeSamples encodes a page of samples. The rows ascend and count from the
// start of the page.
//
//	+-----------------+--------------------------------+--------------------+
//	| count (uvarint) | rows skipped before each       | positions (packed) |
//	|                 | (uvarints)                     |                    |
//	+-----------------+--------------------------------+--------------------+
//
// A packed position has as many bits as the segment's number of rows.
func (l Layout) EncodeSamples(rows []uint16, positions []uint64) []byte {
	b := binary.AppendUvarint(pagebuf.New(6*len(rows)+8), uint64(len(rows)))
	next := 0
	for _, row := range rows {
		b = binary.AppendUvarint(b, uint64(int(row)-next))
		next = int(row) + 1
	}
	return appendPacked(b, positions, l.rowBits())
}

// DecodeSamples is the inverse of [Layout.EncodeSamples].
func (l Layout) DecodeSamples(b []byte, page uint64) (*Samples, error) {
	rows := l.itemsIn(PartSamples, page)
	r := reader{b: b}
	n := r.upTo(rows)
	s := &Samples{Marks: l.words((rows + 63) / 64)}
	r.marks(s.Marks, n, rows)
	s.positions = r.packed(n, l.rowBits(), l.Rows-1, l.words)
	s.ranks = l.words((len(s.Marks) + 3) / 4)
	before := uint64(0)
	for w, marks := range s.Marks {
		s.ranks[w/4] |= before << (w % 4 * 16)
		before += uint64(bits.OnesCount64(marks))
	}
	return s, r.finish("samples")
}

// marks reads n gaps, and sets the bits that they lead to among some rows.
func (r *reader) marks(words []uint64, n, rows int) {
	b, row := r.b, -1
	for ; n > 0 && len(b) > 0; n-- {
		if b[0] < 0x80 {
			row, b = row+1+int(b[0]), b[1:]
		} else {
			r.b = b
			row += 1 + r.upTo(rows)
			b = r.b
		}
		if row >= rows {
			break
		}
		words[row>>6] |= 1 << (row & 63)
	}
	r.b, r.bad = b, r.bad || n > 0
}

// Size returns the bytes of memory that s takes.
func (s Samples) Size() int { return 10*len(s.Marks) + 8*len(s.positions.words) + 128 }

// Marked reports whether a row of the page is sampled.
func (s *Samples) Marked(row uint64) bool {
	// Here and in Rank, the test of the row takes the place of a bounds check.
	if s == nil || row>>6 >= uint64(len(s.Marks)) {
		return false
	}
	return s.Marks[row>>6]>>(row&63)&1 != 0
}

// Rank returns how many rows of the page before the given one are marked.
func (s *Samples) Rank(row int) int {
	if s == nil || uint(row>>8) >= uint(len(s.ranks)) {
		return 0
	}
	return int(uint16(s.ranks[row>>8]>>(row>>2&48))) + bits.OnesCount64(s.Marks[row>>6]&(1<<(row&63)-1))
}

// Position returns the position of the marked row with the given rank.
func (s *Samples) Position(rank int) uint64 {
	if s == nil || s.positions.words == nil {
		return 0
	}
	return s.positions.at(rank)
}

// All yields the marked rows, in order, with their positions.
func (s *Samples) All() iter.Seq2[int, uint64] {
	return func(yield func(int, uint64) bool) {
		if s == nil {
			return
		}
		i := 0
		for w, marks := range s.Marks {
			for ; marks != 0; marks &= marks - 1 {
				if !yield(w*64+bits.TrailingZeros64(marks), s.positions.at(i)) {
					return
				}
				i++
			}
		}
	}
}

// Anchors is a page of the inverse suffix array: for each stretch of
// AnchorStride positions, one position in it and that position's row.
type Anchors struct {
	rows, offsets packed
}

// An Anchor is a position, counted from the start of its stretch, and its row.
// Row 0 stands for no anchor: it is a separator's, which needs none.
type Anchor struct{ Row, Offset uint64 }

func (l Layout) offsetBits() uint { return uint(bits.Len64(l.AnchorStride() - 1)) }

// EncodeAnchors encodes a page of anchors:
//
//	+---------------+------------------+
//	| rows (packed) | offsets (packed) |
//	+---------------+------------------+
func (l Layout) EncodeAnchors(anchors []Anchor) []byte {
	rows, offsets := make([]uint64, len(anchors)), make([]uint64, len(anchors))
	for i, a := range anchors {
		rows[i], offsets[i] = a.Row, a.Offset
	}
	return appendPacked(appendPacked(nil, rows, l.rowBits()), offsets, l.offsetBits())
}

// DecodeAnchors is the inverse of [Layout.EncodeAnchors].
func (l Layout) DecodeAnchors(b []byte, page uint64) (*Anchors, error) {
	r, n := reader{b: b}, l.itemsIn(PartAnchors, page)
	a := &Anchors{rows: r.packed(n, l.rowBits(), l.Rows-1, l.words), offsets: r.packed(n, l.offsetBits(), l.AnchorStride()-1, l.words)}
	return a, r.finish("anchors")
}

// Size returns the bytes of memory that a takes.
func (a Anchors) Size() int { return 9*(len(a.rows.words)+len(a.offsets.words)) + 64 }

// At returns the page's i-th anchor.
func (a *Anchors) At(i int) Anchor {
	if a == nil || a.rows.words == nil {
		return Anchor{}
	}
	return Anchor{a.rows.at(i), a.offsets.at(i)}
}
