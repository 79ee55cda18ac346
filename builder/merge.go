package builder

import (
	"cmp"
	"context"

	"golang.org/x/sync/errgroup"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/internal/segment"
)

// A merge by walking never sorts. Two BWTs interleave into the BWT of both texts,
// in an order that a walk through them finds, and dropping the rows of some
// pieces leaves the BWT of the others. A group merges as a balanced tree of
// pairs. The inner results are indexes alone: documents are copied, and deleted
// pieces dropped, once, at the root.

// walkBytes returns the memory that merging a group takes beside the page cache.
func (w *Writer) walkBytes(group []codec.Segment) int64 {
	var rows, bitsPerRow uint64
	settings := w.catalog.Settings
	directions := uint64(len(sides(settings)))
	for _, s := range group {
		if rows += s.Rows; s.Deleted > 0 {
			bitsPerRow = directions + 2 // the rows and the positions to drop
		}
	}
	if len(group) > 1 {
		bitsPerRow += directions
	}
	bytes := rows / 8 * bitsPerRow
	if settings.NoText {
		bytes += rows / settings.AnchorStride() * 16
	}
	return int64(bytes)
}

func (w *Writer) mergeByWalk(ctx context.Context, group []codec.Segment) (codec.Segment, error) {
	originals, err := w.open(group...)
	if err != nil {
		return codec.Segment{}, err
	}
	defer originals.Close()
	merged, err := w.mergeTree(ctx, group, originals)
	if err == nil {
		w.progress(merged.Symbols)
	}
	return merged, err
}

// mergeTree merges a group. Without originals it stages an inner result.
func (w *Writer) mergeTree(ctx context.Context, group []codec.Segment, originals *segment.Set) (codec.Segment, error) {
	var inputs []codec.Segment
	var inner []codec.ObjectID
	for _, half := range halves(group) {
		s := half[0]
		if len(half) > 1 {
			var err error
			if s, err = w.mergeTree(ctx, half, nil); err != nil {
				return s, err
			}
			inner = append(inner, codec.Catalog{Segments: []codec.Segment{s}}.Objects()...)
		}
		inputs = append(inputs, s)
	}
	w.reserve(w.walkBytes(group))
	merged, err := w.mergePair(ctx, inputs, originals)
	for _, id := range inner {
		if err == nil {
			err = w.txn.Drop(id)
		}
	}
	return merged, err
}

// halves splits a group where the rows balance best, unless it is one segment.
func halves(group []codec.Segment) [][]codec.Segment {
	if len(group) == 1 {
		return [][]codec.Segment{group}
	}
	var total, left uint64
	for _, s := range group {
		total += s.Rows
	}
	at := 1
	for left = group[0].Rows; at < len(group)-1 && 2*left+group[at].Rows < total; at++ {
		left += group[at].Rows
	}
	return [][]codec.Segment{group[:at], group[at:]}
}

// A plan says how the rows of one direction of one or two inputs become the output.
type plan struct {
	second bitset   // which of all the rows come from the second input
	drop   []bitset // for each input its rows to drop, or nil
}

func (w *Writer) mergePair(ctx context.Context, inputs []codec.Segment, originals *segment.Set) (codec.Segment, error) {
	var rows, pieces uint64
	for _, s := range inputs {
		rows, pieces = rows+s.Rows, pieces+s.Pieces
	}
	gone := &deletions{}
	if originals != nil {
		if err := gone.find(ctx, originals, rows, pieces); err != nil {
			return codec.Segment{}, err
		}
	}
	var plans [2]plan
	for _, side := range sides(w.catalog.Settings) {
		var err error
		if plans[side], err = w.plan(ctx, inputs, side, gone); err != nil {
			return codec.Segment{}, err
		}
	}
	set, err := w.open(inputs...)
	if err != nil {
		return codec.Segment{}, err
	}
	defer set.Close()
	indexes, header, err := openIndexes(set)
	if err != nil {
		return codec.Segment{}, err
	}
	o := w.newOutput(gone.positions.shift(rows), gone.pieces.shift(pieces), gone.firstLiveDoc)
	g, ctx := errgroup.WithContext(ctx)
	g.SetLimit(w.opts.Threads)
	for _, side := range sides(w.catalog.Settings) {
		g.Go(func() error { return interleave(ctx, o.index(side, header.Letters), indexes, side, plans[side], gone) })
	}
	if originals != nil {
		g.Go(func() error { return o.copyDocuments(ctx, originals) })
		g.Go(func() error { return o.copyNames(ctx, originals, gone) })
	}
	err = g.Wait()
	return w.finish(o), err
}

// openIndexes returns the indexes of a set, and a header with all their letters.
func openIndexes(set *segment.Set) ([]*segment.Index, codec.Header, error) {
	var indexes []*segment.Index
	var present [256]bool
	for _, s := range set.Segments {
		ix, err := s.Index()
		if err != nil {
			return nil, codec.Header{}, err
		}
		for _, letter := range ix.Header.Letters {
			present[letter] = true
		}
		indexes = append(indexes, ix)
	}
	return indexes, codec.NewHeader(set.Settings.Alphabet, &present), nil
}

// plan walks one direction. It opens the inputs anew, so that its pages leave the
// cache before those of the other direction come.
func (w *Writer) plan(ctx context.Context, inputs []codec.Segment, side bidi.Side, gone *deletions) (plan, error) {
	set, err := w.open(inputs...)
	if err != nil {
		return plan{}, err
	}
	defer set.Close()
	indexes, header, err := openIndexes(set)
	if err != nil {
		return plan{}, err
	}
	p, firstPiece := plan{drop: make([]bitset, len(inputs))}, uint64(0)
	for i, s := range set.Segments {
		if pieces := gone.pieces.slice(firstPiece, s.Pieces); pieces != nil {
			p.drop[i], err = rowsOf(ctx, s, side, pieces)
		}
		if firstPiece += s.Pieces; err != nil {
			return p, err
		}
	}
	if len(inputs) == 2 {
		p.second, err = rankWalk(ctx, indexes[0], indexes[1], header, side, w.opts.Threads)
	}
	return p, cmp.Or(err, ctx.Err())
}
