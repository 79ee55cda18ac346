package part

import (
	"bytes"
	"cmp"
	"context"
	"errors"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/zstdframe"
)

// Some parts follow from the text alone, block by block. Such a part needs only a builder.
// It is checked by building it again.

// A blockBuilder makes the pages of a part from the blocks of the text, which come in order.
type blockBuilder interface {
	addBlock(text []byte)
	finish()
}

// A newBlockBuilder starts a builder, which hands each page to put.
type newBlockBuilder func(l codec.Layout, put func(page []byte)) blockBuilder

// A packing says how a builder's pages are stored.
type packing bool

const (
	plain      packing = false
	compressed packing = true
)

// holds reports whether a stored page is the one that a builder has made. Two releases need not
// compress alike, so it compares what they expand to.
func (p packing) holds(stored, page []byte) bool {
	var err error
	if p == compressed {
		stored, err = zstdframe.Expand(nil, stored)
	}
	return err == nil && bytes.Equal(stored, page)
}

// derivedSink returns the subscription of such a part.
func derivedSink(id codec.Part, pages func(codec.Layout) uint64, start newBlockBuilder, form packing) NewSink[[]byte] {
	return func(o *Output) Sink[[]byte] {
		if pages(o.Layout) == 0 {
			return nil
		}
		staged := o.Stage(id)
		builder := start(o.Layout, func(page []byte) {
			if form == compressed {
				staged.Put(zstdframe.Compress(nil, page))
			} else {
				staged.Put(page, nil)
			}
		})
		return &blockSink{builder: builder, pages: staged, blockLen: int(o.Layout.PageRows())}
	}
}

// A blockSink cuts runs of text into blocks.
type blockSink struct {
	builder  blockBuilder
	pages    *PageWriter
	blockLen int
	pending  []byte // less than a block
}

func (s *blockSink) Add(text []byte) {
	for len(text) > 0 {
		n := min(len(text), s.blockLen-len(s.pending))
		s.pending = append(s.pending, text[:n]...)
		text = text[n:]
		if len(s.pending) == s.blockLen {
			s.builder.addBlock(s.pending)
			s.pending = s.pending[:0]
		}
	}
}

func (s *blockSink) Close() error {
	if len(s.pending) > 0 {
		s.builder.addBlock(s.pending)
	}
	s.builder.finish()
	return s.pages.Close()
}

// derivedChecks returns the checks of such a part. If it differs from the text, the fault
// may be the text's. So it is blamed last, and only if nothing else has been.
func derivedChecks(id codec.Part, name string, pages func(codec.Layout) uint64, start newBlockBuilder, form packing) Checks {
	blame := func(a *Audit) {
		if a.Sound() {
			a.Require(!a.differsFromText[id], id, "its "+name+" do not match its text")
		}
	}
	return Checks{
		Pages: func(ctx context.Context, a *Audit) error { return rebuild(ctx, a, id, pages(a.Layout), start, form) },
		Compare: func(a *Audit) {
			if !a.Deep {
				blame(a)
			}
		},
		Deep: func(_ context.Context, a *Audit) error {
			blame(a)
			return nil
		},
	}
}

// rebuild compares each page of a part with what the text gives.
func rebuild(ctx context.Context, a *Audit, id codec.Part, pages uint64, start newBlockBuilder, form packing) (failed error) {
	if pages == 0 {
		return nil
	}
	number := uint64(0)
	compare := func(want []byte) {
		if failed == nil {
			failed = a.Segment.Raw(id, number, func(stored []byte) error {
				a.differsFromText[id] = a.differsFromText[id] || want != nil && !form.holds(stored, want)
				return nil
			})
		}
		number++
	}
	builder := start(a.Layout, compare)
	var block []byte
	for from := uint64(0); from < a.Layout.Rows; from += a.Layout.PageRows() {
		var err error
		block, err = a.Segment.AppendText(block[:0], from, min(from+a.Layout.PageRows(), a.Layout.Rows))
		if errors.Is(err, codec.ErrCorrupt) {
			// The check of the text reports that. The pages that are left are only read.
			for number < pages {
				compare(nil)
			}
			return failed
		}
		if err := cmp.Or(err, failed, ctx.Err()); err != nil {
			return err
		}
		builder.addBlock(block)
	}
	builder.finish()
	return failed
}
