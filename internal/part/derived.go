package part

import (
	"bytes"
	"cmp"
	"context"
	"errors"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/parallel"
	"github.com/ixstore/ixstore/internal/zstdframe"
)

// Some parts follow from the text alone, block by block. Such a part needs only a builder.
// It is checked by building it again.

// A blockBuilder makes the pages of a part from the blocks of the text, which come in order.
type blockBuilder interface {
	// summarize does the work that needs no other block. Calls may run concurrently with each
	// other and with addBlock. It may reuse the memory of an earlier summary.
	summarize(earlier, text []byte) []byte
	addBlock(text, summary []byte)
	finish()
}

// A newBlockBuilder starts a builder, which hands each page to put. The builder must not rely on
// the layout's number of rows, which is not known yet for a segment that is still growing.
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
		if pages(o.Layout) == 0 || o.Temporary {
			return nil
		}
		staged := o.Stage(id)
		put := func(page []byte) { staged.Put(page, nil) }
		packer := newBlockPipeline(o.Pool, zstdframe.Compress, staged.putResult)
		if form == compressed {
			put = packer.add
		}
		builder := start(o.Layout, put)
		summarize := func(earlier, text []byte) ([]byte, error) { return builder.summarize(earlier, text), nil }
		addBlock := func(b *block) { builder.addBlock(b.input, b.result) }
		return &blockSink{
			blocks:   newBlockPipeline(o.Pool, summarize, addBlock),
			blockLen: int(o.Layout.PageRows()),
			finish: func() error {
				builder.finish()
				packer.Finish()
				return staged.Close()
			},
		}
	}
}

// LongText returns the least length of text at which a segment has all its derived parts.
func LongText(s codec.Settings) uint64 { return leastFiltered * s.PageRows() }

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
	type textBlock struct {
		block
		from uint64
	}
	var next uint64
	blocks := parallel.ReadAhead[textBlock]{
		Pool:  a.Pool,
		Depth: a.Pool.Depth(),
		Fill: func(b *textBlock) bool {
			b.from, next = next, next+a.Layout.PageRows()
			return b.from < a.Layout.Rows
		},
		Work: func(b *textBlock) {
			if b.input, b.err = a.Segment.AppendText(b.input[:0], b.from, min(b.from+a.Layout.PageRows(), a.Layout.Rows)); b.err == nil {
				b.result = builder.summarize(b.result, b.input)
			}
		},
	}
	defer blocks.Close()
	for b := blocks.Next(); b != nil; b = blocks.Next() {
		if errors.Is(b.err, codec.ErrCorrupt) {
			// The check of the text reports that. The pages that are left are only read.
			for number < pages {
				compare(nil)
			}
			return failed
		}
		if err := cmp.Or(b.err, failed, ctx.Err()); err != nil {
			return err
		}
		builder.addBlock(b.input, b.result)
	}
	builder.finish()
	return failed
}
