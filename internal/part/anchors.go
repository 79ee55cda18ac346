package part

import (
	"bufio"
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"slices"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/backend"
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
//
// If they do not fit, it holds only a window of them. The later samples go to a scratch
// file, which is read once for each further window.
type anchorsSink struct {
	out       *Output
	stride    uint64
	stretches uint64
	first     uint64 // the window's first stretch
	window    []codec.Anchor

	file    backend.ScratchFile
	spilled *bufio.Writer
	count   int64 // of the samples in the file
}

// sampleBytes is the size of a sample in that file, and of an anchor in memory.
const sampleBytes = 16

func newAnchorsSink(o *Output) Sink[[]Sample] {
	if !o.Layout.NoText {
		return nil
	}
	s := &anchorsSink{out: o, stride: o.Layout.AnchorStride()}
	s.stretches = (o.Layout.Rows + s.stride - 1) / s.stride
	size := s.stretches
	if o.Memory > 0 {
		perPage := o.Layout.PageItems(codec.PartAnchors)
		size = min(size, max(uint64(o.Memory)/sampleBytes/perPage, 1)*perPage)
	}
	s.window = make([]codec.Anchor, size)
	if size < s.stretches {
		var err error
		s.file, err = o.Stager.Scratch()
		if err != nil {
			o.fail(err)
			return nil
		}
		s.spilled = bufio.NewWriter(s.file)
	}
	return s
}

func (s *anchorsSink) Add(samples []Sample) {
	for _, sample := range samples {
		if !s.keep(sample) && s.file != nil {
			encoded := binary.LittleEndian.AppendUint64(s.spilled.AvailableBuffer(), sample.Row)
			_, _ = s.spilled.Write(binary.LittleEndian.AppendUint64(encoded, sample.Position)) // Flush reports a failure.
			s.count++
		}
	}
}

// keep reports whether a sample lies in the window. A merge of damaged segments can send any position.
func (s *anchorsSink) keep(sample Sample) bool {
	i := sample.Position/s.stride - s.first
	inside := i < uint64(len(s.window)) && sample.Position < s.out.Layout.Rows
	if inside {
		s.window[i] = codec.Anchor{Row: sample.Row, Offset: sample.Position % s.stride}
	}
	return inside
}

func (s *anchorsSink) Close() (err error) {
	layout := &s.out.Layout
	pages := s.out.Stage(codec.PartAnchors)
	for err == nil && len(s.window) > 0 {
		for page := range slices.Chunk(s.window, int(layout.PageItems(codec.PartAnchors))) {
			pages.Put(layout.EncodeAnchors(page), nil)
		}
		err = s.nextWindow()
	}
	if s.file != nil {
		err = cmp.Or(err, s.file.Close())
	}
	return cmp.Or(err, pages.Close())
}

func (s *anchorsSink) nextWindow() error {
	s.first += uint64(len(s.window))
	s.window = s.window[:min(uint64(len(s.window)), s.stretches-s.first)]
	if len(s.window) == 0 {
		return nil
	}
	clear(s.window)
	if err := s.spilled.Flush(); err != nil {
		return err
	}
	r := bufio.NewReaderSize(io.NewSectionReader(s.file, 0, s.count*sampleBytes), 64<<10)
	var encoded [sampleBytes]byte
	for range s.count {
		if _, err := io.ReadFull(r, encoded[:]); err != nil {
			return fmt.Errorf("read the scratch file of the anchors: %w", err)
		}
		s.keep(Sample{Row: binary.LittleEndian.Uint64(encoded[:]), Position: binary.LittleEndian.Uint64(encoded[8:])})
	}
	return nil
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
