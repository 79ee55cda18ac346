package codec

import (
	"encoding/binary"
	"iter"
	"math/bits"
)

// Samples is the part of the suffix array that is kept for one BWT page. The
// start of each piece is sampled, and no position is SampleRate or more past a
// sampled one.
type Samples struct {
	// Marks has a bit set for each sampled row of the page. It is read-only.
	Marks     []uint64
	ranks     []uint16 // the marks before each word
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
	b := binary.AppendUvarint(make([]byte, 0, 6*len(rows)+8), uint64(len(rows)))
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
	for i, next := 0, 0; i < n; i++ {
		row := next + r.upTo(rows-1-next)
		if r.bad {
			break
		}
		s.Marks[row>>6] |= 1 << (row & 63)
		next = row + 1
	}
	s.positions = r.packed(n, l.rowBits(), l.Rows-1)
	s.ranks = make([]uint16, len(s.Marks))
	for w := 1; w < len(s.Marks); w++ {
		s.ranks[w] = s.ranks[w-1] + uint16(bits.OnesCount64(s.Marks[w-1]))
	}
	return s, r.finish("samples")
}

// Size returns the bytes of memory that s takes.
func (s Samples) Size() int { return 10*len(s.Marks) + len(s.positions.b)*9/8 + 128 }

// Marked reports whether a row of the page is sampled.
func (s *Samples) Marked(row uint64) bool { return s.Marks[row>>6]>>(row&63)&1 != 0 }

// Rank returns how many rows of the page before the given one are marked.
func (s *Samples) Rank(row int) int {
	return int(s.ranks[row>>6]) + bits.OnesCount64(s.Marks[row>>6]&(1<<(row&63)-1))
}

// Position returns the position of the marked row with the given rank.
func (s *Samples) Position(rank int) uint64 { return s.positions.at(rank) }

// All yields the marked rows, in order, with their positions.
func (s *Samples) All() iter.Seq2[int, uint64] {
	return func(yield func(int, uint64) bool) {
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
	a := &Anchors{rows: r.packed(n, l.rowBits(), l.Rows-1), offsets: r.packed(n, l.offsetBits(), l.AnchorStride()-1)}
	return a, r.finish("anchors")
}

// Size returns the bytes of memory that a takes.
func (a Anchors) Size() int { return (len(a.rows.b)+len(a.offsets.b))*9/8 + 64 }

// At returns the page's i-th anchor.
func (a *Anchors) At(i int) Anchor { return Anchor{a.rows.at(i), a.offsets.at(i)} }
