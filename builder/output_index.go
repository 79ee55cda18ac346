package builder

import (
	"cmp"
	"slices"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/bidi"
)

// sides returns the sides on which a store's BWTs extend words.
func sides(s codec.Settings) []bidi.Side {
	if s.OneWay {
		return []bidi.Side{bidi.Left}
	}
	return []bidi.Side{bidi.Left, bidi.Right}
}

func partOf(side bidi.Side) codec.Part { return codec.PartBWT + codec.Part(side) }

// An indexWriter takes the rows of one direction in order. The forward direction
// also has the samples, the dead rows and the header.
type indexWriter struct {
	*pager[uint16]
	o       *output
	header  codec.Header
	samples *sampleWriter // nil in the reverse direction
	dead    *deadWriter
}

func (o *output) index(side bidi.Side, letters []byte) *indexWriter {
	x := &indexWriter{o: o, header: codec.Header{Letters: letters, Counts: make([]uint64, len(letters)+1)}}
	x.pager = newPager(o, partOf(side), func(symbols []uint16) ([]byte, error) {
		return o.layout.EncodeBWT(symbols, x.header.Counts)
	})
	if side == bidi.Left {
		x.samples, x.dead = o.samples(), &deadWriter{o: o}
	}
	return x
}

func (x *indexWriter) close() error {
	x.endPage() // The last page may be empty.
	err := x.pager.close()
	if x.samples != nil {
		err = cmp.Or(err, x.samples.close(), x.dead.close(), x.o.writeHeader(x.header))
	}
	return err
}

// A sampleWriter takes the sampled rows in order, and picks the anchors from them.
type sampleWriter struct {
	*partWriter
	o         *output
	rows      []uint16
	positions []uint64
	anchors   []codec.Anchor
}

func (o *output) samples() *sampleWriter {
	s := &sampleWriter{partWriter: o.part(codec.PartSamples), o: o}
	if l := &o.layout; l.NoText {
		s.anchors = make([]codec.Anchor, (l.Rows+l.AnchorStride()-1)/l.AnchorStride())
	}
	return s
}

func (s *sampleWriter) add(row, position uint64) {
	l := &s.o.layout
	s.endPagesBefore(row >> l.PageBits)
	s.rows, s.positions = append(s.rows, uint16(row&(l.PageRows()-1))), append(s.positions, position)
	if stride := l.AnchorStride(); l.NoText && position < l.Rows {
		s.anchors[position/stride] = codec.Anchor{Row: row, Offset: position % stride}
	}
}

func (s *sampleWriter) endPagesBefore(page uint64) {
	for s.count < page {
		s.put(s.o.layout.EncodeSamples(s.rows, s.positions), nil)
		s.rows, s.positions = s.rows[:0], s.positions[:0]
	}
}

func (s *sampleWriter) close() error {
	l := &s.o.layout
	s.endPagesBefore(l.Pages(codec.PartSamples))
	if err := s.partWriter.close(); err != nil || !l.NoText {
		return err
	}
	p := s.o.part(codec.PartAnchors)
	for page := range slices.Chunk(s.anchors, int(l.PageItems(codec.PartAnchors))) {
		p.put(l.EncodeAnchors(page), nil)
	}
	return p.close()
}

// A deadWriter takes the dead rows in order. Without any, it stages nothing.
type deadWriter struct {
	o    *output
	part *partWriter
	page codec.Dead
}

func (d *deadWriter) add(row uint64) {
	if d.part == nil {
		d.part, d.page.Rows = d.o.part(codec.PartDead), roaring.New()
	}
	per := d.o.layout.PageItems(codec.PartDead)
	d.endPagesBefore(row / per)
	d.page.Rows.Add(uint32(row % per))
}

func (d *deadWriter) endPagesBefore(page uint64) {
	for d.part.count < page {
		d.page.Rows.RunOptimize()
		d.part.put(codec.EncodeDead(d.page))
		d.page.Before += d.page.Rows.GetCardinality()
		d.page.Rows.Clear()
	}
}

func (d *deadWriter) close() error {
	if d.part == nil {
		return nil
	}
	d.endPagesBefore(d.o.layout.Pages(codec.PartDead))
	d.o.record.Dead = d.o.layout.Dead
	return d.part.close()
}
