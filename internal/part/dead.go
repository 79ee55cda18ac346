package part

import (
	"context"
	"math"
	"math/bits"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/bitset"
	"github.com/ixstore/ixstore/internal/fingerprint"
)

// Dead has the rows that no longer count: those of deleted pieces, and those that
// start in an overlap. It lies in an object of its own, which a delete replaces. The first rows
// of a BWT stand for the pieces, in order, and an unindexed segment has only those.
var Dead = &Of[DeadPage]{
	Spec: Spec{
		ID:    codec.PartDead,
		Name:  codec.PartDead.String(),
		Pages: pagesInCodec(codec.PartDead),
		Write: Subscription{DeadRows: newDeadSink},
		Check: Checks{Pages: checkDeadCounts, Deep: checkDeadRows},
		Primary: &Primary{
			Holds: "record of deletions",
			// A repair only asks which pieces are deleted. The other rows may be wrong.
			Usable: func(a *Audit) bool { return a.table.deletionsKnown },
		},
	},
	Decode: decodeDead,
}

// A DeadPage is a page of dead rows in memory.
type DeadPage struct {
	codec.Dead
	// anyDead has a bit for each stretch of rows. Most stores have few dead rows, and it spares
	// most counts the Roaring bitmap, in which a look-up misses the processor's cache several times.
	anyDead [deadStretches / 64]uint64
	shift   int // from a row to its stretch
}

const deadStretches = 1 << 13

// Size returns the bytes of memory that the page takes.
func (d DeadPage) Size() int { return d.Dead.Size() + 8*len(d.anyDead) }

// Count returns how many of the page's rows [from, to) are dead.
func (d *DeadPage) Count(from, to uint64) uint64 {
	stretch := from >> d.shift
	if stretch == (to-1)>>d.shift && d.anyDead[stretch/64]>>(stretch%64)&1 == 0 {
		return 0
	}
	return d.Rows.CardinalityInRange(from, to)
}

func decodeDead(in Context, encoded []byte, number uint64) (*DeadPage, error) {
	dead, err := in.DecodeDead(encoded, number)
	if err != nil {
		return nil, err
	}
	d := &DeadPage{Dead: *dead, shift: bits.Len64((in.PageItems(codec.PartDead) - 1) / deadStretches)}
	// Looking for them all would slow the reading of a page that has few stretches without one.
	if dead.Rows.GetCardinality() > deadStretches/4 {
		for i := range d.anyDead {
			d.anyDead[i] = math.MaxUint64
		}
		return d, nil
	}
	dead.Rows.Iterate(func(row uint32) bool {
		stretch := row >> d.shift
		d.anyDead[stretch/64] |= 1 << (stretch % 64)
		return true
	})
	return d, nil
}

// A deadSink stages nothing unless some row is dead.
type deadSink struct {
	out     *Output
	pages   *PageWriter // nil before the first row
	perPage uint64

	// These describe the page that is being filled.
	firstRow uint64
	rows     bitset.Set
	isEmpty  bool
	before   uint64 // the dead rows in earlier pages
}

func newDeadSink(o *Output) Sink[uint64] {
	return &deadSink{out: o, perPage: o.Layout.PageItems(codec.PartDead), isEmpty: true}
}

func (s *deadSink) Add(row uint64) {
	if s.pages == nil {
		s.pages = s.out.Stage(codec.PartDead)
		s.rows = bitset.New(min(s.perPage, s.out.Layout.Rows))
	}
	if row-s.firstRow >= s.perPage {
		s.endPagesBefore(row / s.perPage)
	}
	s.rows.Add(row - s.firstRow)
	s.isEmpty = false
}

// endPagesBefore writes pages until the given one is the next. Each says how many rows
// are dead before it, so that counting those in an interval reads only two pages.
func (s *deadSink) endPagesBefore(number uint64) {
	for s.pages.Count() < number {
		page := codec.Dead{Before: s.before, Rows: roaring.New()}
		if !s.isEmpty {
			page.Rows.FromDense(s.rows, true)
			page.Rows.RunOptimize()
			clear(s.rows)
		}
		s.pages.Put(codec.EncodeDead(page))
		s.before += page.Rows.GetCardinality()
		s.firstRow += s.perPage
		s.isEmpty = true
	}
}

func (s *deadSink) Close() error {
	if s.pages == nil {
		return nil
	}
	s.endPagesBefore(s.out.Layout.Pages(codec.PartDead))
	s.out.Record.Dead = s.out.Layout.Dead
	return s.pages.Close()
}

// checkDeadCounts checks that as many rows are dead as the table implies.
func checkDeadCounts(ctx context.Context, a *Audit) error {
	var rows uint64
	err := eachPage(ctx, a, codec.PartDead, a.Layout.Pages(codec.PartDead), decodeDead, func(page *DeadPage) {
		a.Require(page.Before == rows, codec.PartDead, "its counts of dead rows do not go on from page to page")
		rows += page.Rows.GetCardinality()
	})
	if err != nil || a.damaged(codec.PartPieces) {
		return err
	}
	a.Require(rows == a.table.deadRows, codec.PartDead, "it has the wrong number of dead rows")
	return nil
}

// checkDeadRows walks through the deleted pieces and the overlaps, and compares the
// rows on the way with those that are marked. That takes sound samples.
func checkDeadRows(ctx context.Context, a *Audit) error {
	if a.Layout.Dead == 0 || a.damaged(codec.PartSamples) {
		return nil
	}
	var separators fingerprint.Multiset // of the deleted pieces
	walked, err := a.Index.RowsBeforeEnds(ctx, func(index uint64, p *codec.Piece) (uint64, error) {
		deleted, err := a.Segment.IsDeleted(index)
		if err != nil || !deleted {
			return p.Overlap, err
		}
		separators.Add(index, 0)
		return p.Len, nil
	})
	if err != nil {
		return err
	}
	var marked fingerprint.Multiset
	var firstRow uint64
	err = eachPage(ctx, a, codec.PartDead, a.Layout.Pages(codec.PartDead), decodeDead, func(page *DeadPage) {
		for rows := page.Rows.Iterator(); rows.HasNext(); {
			marked.Add(firstRow+uint64(rows.Next()), 0)
		}
		firstRow += a.Layout.PageItems(codec.PartDead)
	})
	if err != nil {
		return err
	}
	a.Require(marked == walked+separators, codec.PartDead, "its dead rows are not those of its deleted pieces and overlaps")
	return nil
}
