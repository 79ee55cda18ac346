package part

import (
	"context"
	"iter"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/fingerprint"
	"github.com/ixstore/ixstore/internal/parallel"
	"github.com/ixstore/ixstore/rankselect"
)

// Samples has the positions of some rows of the forward BWT, a page for each of its
// pages. Locating a row walks back through the text until it meets one.
var Samples = &Of[codec.Samples]{
	Spec: Spec{
		ID:    codec.PartSamples,
		Name:  codec.PartSamples.String(),
		Pages: pagesInCodec(codec.PartSamples),
		Write: Subscription{Samples: newSamplesSink},
		// The check of the forward BWT reads the pages, through a samplesCheck.
		Check: Checks{Deep: checkSamplePositions, WalksPerPage: true},
	},
	Decode: decodeSamples,
}

func decodeSamples(in Context, encoded []byte, number uint64) (*codec.Samples, error) {
	return in.DecodeSamples(encoded, number)
}

// A samplesSink groups the samples by the page of their row.
type samplesSink struct {
	layout   *codec.Layout
	pages    *PageWriter
	encoding parallel.Pipeline[samplesPage]
	filling  samplesPage
	number   uint64 // of that page
}

type samplesPage struct {
	rows      []uint16 // from the start of the page
	positions []uint64
	encoded   []byte
}

func newSamplesSink(o *Output) Sink[[]Sample] {
	s := &samplesSink{layout: &o.Layout, pages: o.Stage(codec.PartSamples)}
	s.encoding = parallel.Pipeline[samplesPage]{
		Pool: o.Pool,
		Work: func(p *samplesPage) { p.encoded = o.Layout.EncodeSamples(p.rows, p.positions) },
		Use:  func(p *samplesPage) { s.pages.putFresh(p.encoded, nil) },
	}
	return s
}

func (s *samplesSink) Add(samples []Sample) {
	for _, sample := range samples {
		if number := sample.Row >> s.layout.PageBits; number > s.number {
			s.endPagesBefore(number)
		}
		s.filling.rows = append(s.filling.rows, uint16(sample.Row&(s.layout.PageRows()-1)))
		s.filling.positions = append(s.filling.positions, sample.Position)
	}
}

// endPagesBefore ends the page that is being filled, and empty ones after it, until
// the given page is the next.
func (s *samplesSink) endPagesBefore(number uint64) {
	for ; s.number < number; s.number++ {
		s.encoding.Add(func(p *samplesPage) {
			*p, s.filling = s.filling, samplesPage{rows: p.rows[:0], positions: p.positions[:0]}
		})
	}
}

func (s *samplesSink) Close() error {
	s.endPagesBefore(s.layout.Pages(codec.PartSamples))
	s.encoding.Finish()
	return s.pages.Close()
}

// A samplesCheck makes sure that there are enough samples, and that the start of each
// piece is one. Those are the rows at which the BWT has a separator.
type samplesCheck struct {
	count  uint64
	starts fingerprint.Multiset
}

// addPage reads the samples of a page of the BWT, which is nil if it is unusable.
func (c *samplesCheck) addPage(a *Audit, number uint64, bwt *rankselect.Page) error {
	if number >= a.Layout.Pages(codec.PartSamples) || a.damaged(codec.PartSamples) {
		return nil
	}
	samples, err := readPage(a, codec.PartSamples, decodeSamples, Context{Layout: a.Layout}, number)
	if err != nil || bwt == nil {
		return a.Blame(codec.PartSamples, err)
	}
	for row, position := range samples.All() {
		c.count++
		symbol, _ := bwt.Access(row)
		if symbol == 0 {
			c.starts.Add(position, 0)
		}
	}
	return nil
}

// compareWithTable is called once all pages of a sound BWT have been added.
func (c *samplesCheck) compareWithTable(a *Audit) {
	if a.damaged(codec.PartPieces) {
		return
	}
	matches := c.starts == a.table.starts && c.count >= a.table.leastSamples
	a.Require(matches, codec.PartSamples, "its samples do not match its document table")
}

// checkSamplePositions checks the end of each piece, and each sample against the one
// before it in the text. Together these fix all of them.
func checkSamplePositions(ctx context.Context, a *Audit) error {
	const fault = "a suffix-array sample has the wrong position"
	ends := a.Index.Positions(ctx, fault)
	err := a.Segment.EachPiece(func(index uint64, p *codec.Piece) error {
		return ends.Expect(index, p.End()) // A piece's index is its separator's row.
	})
	if err != nil {
		return err
	}
	if err := ends.Flush(); err != nil {
		return err
	}
	return a.Index.InThreads(ctx, a.Layout.Pages(codec.PartSamples), func(ctx context.Context, numbers iter.Seq[uint64]) error {
		check := a.Index.PositionsByPredecessor(ctx, fault)
		for number := range numbers {
			samples, err := readPage(a, codec.PartSamples, decodeSamples, Context{Layout: a.Layout}, number)
			if err != nil {
				return err
			}
			firstRow := number << a.Layout.PageBits
			for row, position := range samples.All() {
				if err := check.Expect(firstRow+uint64(row), position); err != nil {
					return err
				}
			}
		}
		return check.Flush()
	})
}
