package part

import (
	"context"
	"slices"

	"github.com/ixstore/ixstore/codec"
)

// Anchors has the row of one position in each stretch of the text. Only a store
// without text has it, and extracts by walking back from an anchor.
var Anchors = &Of[codec.Anchors]{
	Spec: Spec{
		ID:    codec.PartAnchors,
		Name:  codec.PartAnchors.String(),
		Pages: pagesInCodec(codec.PartAnchors),
		Write: Subscription{Samples: newAnchorsSink},
		Check: Checks{Pages: checkAnchorPages, Deep: checkAnchorRows},
	},
	Decode: decodeAnchors,
}

func decodeAnchors(in Context, encoded []byte, number uint64) (*codec.Anchors, error) {
	return in.DecodeAnchors(encoded, number)
}

// An anchorsSink keeps the last sample that it meets in each stretch. Samples come in
// order of row and anchors go in order of position, so it holds them all until Close.
type anchorsSink struct {
	out     *Output
	stride  uint64
	anchors []codec.Anchor
}

func newAnchorsSink(o *Output) Sink[Sample] {
	if !o.Layout.NoText {
		return nil
	}
	stride := o.Layout.AnchorStride()
	stretches := (o.Layout.Rows + stride - 1) / stride
	return &anchorsSink{out: o, stride: stride, anchors: make([]codec.Anchor, stretches)}
}

func (s *anchorsSink) Add(sample Sample) {
	// A merge of damaged segments can send any position.
	if sample.Position < s.out.Layout.Rows {
		s.anchors[sample.Position/s.stride] = codec.Anchor{Row: sample.Row, Offset: sample.Position % s.stride}
	}
}

func (s *anchorsSink) Close() error {
	layout := &s.out.Layout
	pages := s.out.Stage(codec.PartAnchors)
	for page := range slices.Chunk(s.anchors, int(layout.PageItems(codec.PartAnchors))) {
		pages.Put(layout.EncodeAnchors(page), nil)
	}
	return pages.Close()
}

// checkAnchorPages only decodes, for it takes walks to tell whether an anchor is right.
func checkAnchorPages(ctx context.Context, a *Audit) error {
	return eachPage(ctx, a, codec.PartAnchors, a.Layout.Pages(codec.PartAnchors), decodeAnchors, nil)
}

// checkAnchorRows locates the row of each anchor, which takes sound samples.
func checkAnchorRows(ctx context.Context, a *Audit) error {
	if a.damaged(codec.PartSamples) {
		return nil
	}
	check := a.Index.Positions(ctx, "an anchor has the wrong row")
	perPage := a.Layout.PageItems(codec.PartAnchors)
	for number := range a.Layout.Pages(codec.PartAnchors) {
		page, err := readPage(a, codec.PartAnchors, decodeAnchors, Context{Layout: a.Layout}, number)
		if err != nil {
			return err
		}
		for i := range perPage {
			start := (number*perPage + i) * a.Layout.AnchorStride()
			if start >= a.Layout.Rows {
				break
			}
			anchor := page.At(int(i))
			if anchor.Row == 0 {
				continue // It stands for no anchor.
			}
			if err := check.Expect(anchor.Row, start+anchor.Offset); err != nil {
				return err
			}
		}
	}
	return check.Flush()
}
