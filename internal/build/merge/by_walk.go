package merge

import (
	"context"

	"golang.org/x/sync/errgroup"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/budget"
	"github.com/ixstore/ixstore/internal/build/write"
	"github.com/ixstore/ixstore/internal/part"
	"github.com/ixstore/ixstore/internal/segment"
)

// A merge by walking never sorts. The suffixes of two texts keep their order among the
// suffixes of both, so the BWT of both is the two BWTs interleaved. A walk through them
// finds which input each row comes from (rank_walk.go). Likewise, dropping the rows of
// some pieces leaves the BWT of the others. One pass over the inputs then does both
// (interleave.go).
//
// A larger group merges as a balanced tree of pairs. The inner results are indexes
// alone: documents are copied, and deleted pieces dropped, once, at the root.

// byWalk merges a group. At the root, originals is that group, opened. Without it, the
// result is an inner one.
func byWalk(ctx context.Context, work *write.Workspace, group []codec.Segment, originals *segment.Set) (codec.Segment, error) {
	var inputs []codec.Segment
	var inner codec.Catalog // the inputs that are made here
	for _, half := range halves(group) {
		if len(half) == 1 {
			inputs = append(inputs, half[0])
			continue
		}
		input, err := byWalk(ctx, work, half, nil)
		if err != nil {
			return codec.Segment{}, err
		}
		inputs = append(inputs, input)
		inner.Segments = append(inner.Segments, input)
	}
	work.Reserve(budget.MergeWalk(work.Settings, group))
	merged, err := mergePair(ctx, work, inputs, originals)
	if err != nil {
		return codec.Segment{}, err
	}
	for _, id := range inner.Objects() {
		if err := work.Txn.Drop(id); err != nil {
			return codec.Segment{}, err
		}
	}
	return merged, nil
}

// halves splits a group where the rows balance best, unless it is one segment.
func halves(group []codec.Segment) [][]codec.Segment {
	if len(group) == 1 {
		return [][]codec.Segment{group}
	}
	var total uint64
	for _, s := range group {
		total += s.Rows
	}
	// A segment goes to the left if its middle lies before the middle of all.
	at := 1
	left := group[0].Rows
	for at < len(group)-1 && 2*left+group[at].Rows < total {
		left += group[at].Rows
		at++
	}
	return [][]codec.Segment{group[:at], group[at:]}
}

// mergePair stages one node of the tree. It has a single input if all that there is to
// do is to drop deleted pieces.
func mergePair(ctx context.Context, work *write.Workspace, inputs []codec.Segment, originals *segment.Set) (codec.Segment, error) {
	var rows, pieces uint64
	for _, s := range inputs {
		rows += s.Rows
		pieces += s.Pieces
	}
	deleted := &deletions{}
	if originals != nil {
		if err := deleted.find(ctx, originals, rows, pieces); err != nil {
			return codec.Segment{}, err
		}
	}
	sides := part.Sides(work.Settings)
	plans := make([]rowPlan, len(sides))
	for i, side := range sides {
		var err error
		plans[i], err = planRows(ctx, work, inputs, side, deleted)
		if err != nil {
			return codec.Segment{}, err
		}
	}

	set, err := work.Open(inputs...)
	if err != nil {
		return codec.Segment{}, err
	}
	defer set.Close()
	indexes, header, err := openIndexes(set)
	if err != nil {
		return codec.Segment{}, err
	}
	out := work.NewSegment(deleted.positions.renumber(rows), deleted.pieces.renumber(pieces), deleted.firstLiveDoc)
	out.SetHeader(header)

	g, ctx := errgroup.WithContext(ctx)
	g.SetLimit(work.Threads)
	for _, plan := range plans {
		g.Go(func() error { return interleave(ctx, out, header, indexes, plan) })
	}
	if originals != nil {
		g.Go(func() error { return copyDocuments(ctx, out, originals) })
		g.Go(func() error { return copyNames(ctx, out, originals, deleted.pieces) })
	}
	if err := g.Wait(); err != nil {
		return codec.Segment{}, err
	}
	return out.Finish(), nil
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
