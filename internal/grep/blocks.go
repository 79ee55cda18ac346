package grep

import (
	"bytes"
	"context"
	"fmt"
	"iter"
	"math/bits"

	"github.com/ixstore/ixstore/internal/cost"
	"github.com/ixstore/ixstore/internal/match/lineregex"
	"github.com/ixstore/ixstore/internal/part"
	"github.com/ixstore/ixstore/internal/segment"
)

// A blockSet has a bit for each of some blocks, lowest bit first.
type blockSet []byte

func (s blockSet) count() (n int) {
	for _, b := range s {
		n += bits.OnesCount8(b)
	}
	return n
}

// CandidateBlocks yields the blocks of a segment that may have a line which meets a
// condition, in a selected document.
func CandidateBlocks(ctx context.Context, seg *segment.Segment, c *lineregex.Condition) iter.Seq2[uint64, error] {
	return func(yield func(uint64, error) bool) {
		var err error
		all := selectedBlocks(seg)
		f := filter{ctx: ctx, segment: seg}
		groups := part.TrigramGroups(seg.Layout)
		for block := uint64(0); block < seg.Blocks() && err == nil; block++ {
			// A group is filtered only now, so that the first lines need not wait for all.
			if len(groups) > 0 && groups[0].FirstBlock == block {
				f.group = &groups[0]
				err = f.narrow(all[block/8:][:f.group.Width], c)
				groups = groups[1:]
			}
			if err == nil && all[block/8]>>(block%8)&1 != 0 && !yield(block, nil) {
				return
			}
		}
		if err != nil {
			yield(0, err)
		}
	}
}

// selectedBlocks returns the blocks that the lines of the selected documents belong to.
func selectedBlocks(seg *segment.Segment) blockSet {
	set := make(blockSet, (seg.Blocks()+7)/8)
	for _, r := range seg.Selected() {
		// The first line belongs to the block of the separator before it.
		for block := (max(r.From, 1) - 1) >> seg.PageBits; block <= (r.To-1)>>seg.PageBits; block++ {
			set[block/8] |= 1 << (block % 8)
		}
	}
	return set
}

// A filter applies the trigrams of one group of blocks.
type filter struct {
	ctx     context.Context
	segment *segment.Segment
	group   *part.TrigramGroup
	page    []byte // scratch memory
}

// narrow takes out of a set the blocks that cannot meet a condition. It passes over the
// parts of the condition that would cost more to test than they are likely to save.
func (f *filter) narrow(set blockSet, c *lineregex.Condition) error {
	switch {
	case c == nil || set.count() == 0:
		return nil
	case len(c.Parts) == 0:
		return f.narrowByTrigram(set, c.Trigram)
	case !c.Any:
		for _, each := range c.Parts {
			if err := f.narrow(set, each); err != nil {
				return err
			}
		}
		return nil
	case len(c.Parts) > set.count()*cost.TrigramsPerBlock:
		return nil
	case len(c.Parts) == c.Size && c.Size > cost.MostTrigramChoices:
		return nil
	}
	if err := f.ctx.Err(); err != nil {
		return err
	}
	// Each alternative is tried on the blocks that none before it has let through.
	left := blockSet(bytes.Clone(set))
	for _, each := range c.Parts {
		passed := blockSet(bytes.Clone(left))
		if err := f.narrow(passed, each); err != nil {
			return err
		}
		for i := range left {
			left[i] &^= passed[i]
		}
	}
	for i := range set {
		set[i] &^= left[i]
	}
	return nil
}

func (f *filter) narrowByTrigram(set blockSet, trigram uint32) error {
	number := f.group.PageOf(trigram)
	return f.segment.Raw(part.Trigrams.ID, number, func(page []byte) error {
		bucket, err := f.group.Bucket(page, trigram, &f.page)
		if err != nil {
			return fmt.Errorf("%v: %w", f.segment.Key(part.Trigrams.ID, number), err)
		}
		for i := range set {
			set[i] &= bucket[i]
		}
		return nil
	})
}
