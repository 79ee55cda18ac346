package builder

import (
	"cmp"
	"context"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/ixstore/ixstore/codec"
)

// build stages the first n entries of a chunk as a segment. The two directions and
// the documents are three tasks.
func (w *Writer) build(ctx context.Context, c *chunk, n int) (codec.Segment, error) {
	entries, last := c.entries[:n], &c.entries[n-1]
	text, metadata := c.text[:last.End()+1], c.metadata[:last.MetadataStart+last.MetadataLen]
	var present [256]bool
	for i := range entries {
		for _, b := range c.textOf(&entries[i]) {
			present[b] = true
		}
	}
	o := w.newOutput(uint64(len(text)), uint64(n), entries[0].Doc)
	job := sortJob{o, codec.NewHeader(o.layout.Alphabet, &present), text, entries}
	g, ctx := errgroup.WithContext(ctx)
	g.SetLimit(w.opts.Threads)
	for _, side := range sides(w.catalog.Settings) {
		s := &w.sorters[int(side)%w.opts.Threads]
		g.Go(func() error { return s.run(ctx, job, side, int(w.budget.sortRows)) })
	}
	g.Go(func() error { return o.writeTable(entries) })
	g.Go(func() error { return writeBlocks(ctx, o.metadata(), metadata) })
	g.Go(func() error { return writeBlocks(ctx, o.text(), text) })
	if err := g.Wait(); err != nil {
		return codec.Segment{}, err
	}
	w.progress(o.record.Symbols)
	return w.finish(o), nil
}

func (w *Writer) progress(symbols uint64) {
	if w.opts.Progress != nil {
		w.opts.Progress(int64(symbols))
	}
}

func (o *output) writeTable(entries []entry) error {
	table := o.table()
	names := make(codec.Names, 0, len(entries))
	for i := range entries {
		p := entries[i].Piece
		if table.add(p); p.Offset == 0 {
			names = append(names, codec.Name{Hash: codec.HashName(p.Name), Piece: uint64(i)})
		}
	}
	slices.SortFunc(names, compareNames)
	lookUp := o.names()
	for _, name := range names {
		lookUp.add(name)
	}
	return cmp.Or(table.close(), lookUp.close())
}

func compareNames(a, b codec.Name) int {
	if a.Hash != b.Hash {
		return cmp.Compare(a.Hash, b.Hash)
	}
	return cmp.Compare(a.Piece, b.Piece)
}

// writeBlocks writes all of a part, whose writer may be nil.
func writeBlocks(ctx context.Context, p *pager[byte], b []byte) error {
	if p == nil {
		return nil
	}
	for block := range slices.Chunk(b, p.per) {
		if p.write(block...); p.err != nil || ctx.Err() != nil {
			break
		}
	}
	return cmp.Or(p.close(), ctx.Err())
}
