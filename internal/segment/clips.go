package segment

import (
	"cmp"
	"slices"
	"sort"

	"github.com/ixstore/ixstore/codec"
)

// Clips are copies of many short ranges of a segment's text, in canonical letters. Making
// them reads each block once, where reading the ranges one by one might read a block
// for each.
type Clips struct {
	ranges  []Range // disjoint, and in order
	offsets []int   // of each in letters
	letters []byte
}

// A Range is the positions [From, To).
type Range struct{ From, To uint64 }

// ClipBytes is the memory that a clip takes beside its letters.
const ClipBytes = 24

// Clip copies some ranges, and keeps the slice. The segment must store its text.
func (s *Segment) Clip(ranges []Range) (*Clips, error) {
	c := &Clips{ranges: joinRanges(ranges, s.Rows)}
	c.offsets = make([]int, len(c.ranges))
	var blocks []uint64
	size := 0
	for i, r := range c.ranges {
		c.offsets[i] = size
		size += int(r.To - r.From)
		for block := r.From >> s.PageBits; block <= (r.To-1)>>s.PageBits; block++ {
			if len(blocks) == 0 || blocks[len(blocks)-1] != block {
				blocks = append(blocks, block)
			}
		}
	}
	if size == 0 {
		return c, nil
	}
	c.letters = make([]byte, size)
	s.set.cache.Count(len(c.ranges), 0)
	err := s.text.Visit(s.set.cache.Begin(), blocks, func(i int, block *codec.Text) error {
		start := blocks[i] << s.PageBits
		c.copyFrom(block, Range{start, start + s.PageRows()})
		return nil
	})
	s.foldProtein(c.letters)
	return c, err
}

// joinRanges sorts ranges, cuts them off at an end, and joins those that overlap or touch.
func joinRanges(ranges []Range, end uint64) []Range {
	slices.SortFunc(ranges, func(a, b Range) int { return cmp.Compare(a.From, b.From) })
	joined := ranges[:0]
	for _, r := range ranges {
		r.To = min(r.To, end)
		last := len(joined) - 1
		switch {
		case r.From >= r.To:
		case last >= 0 && r.From <= joined[last].To:
			joined[last].To = max(joined[last].To, r.To)
		default:
			joined = append(joined, r)
		}
	}
	return joined
}

// firstEndingAfter returns the first range that goes on past a position.
func (c *Clips) firstEndingAfter(position uint64) int {
	return sort.Search(len(c.ranges), func(i int) bool { return c.ranges[i].To > position })
}

// copyFrom fills in what the ranges have in a block, which holds the given positions.
func (c *Clips) copyFrom(block *codec.Text, held Range) {
	for i := c.firstEndingAfter(held.From); i < len(c.ranges) && c.ranges[i].From < held.To; i++ {
		r := c.ranges[i]
		from := max(r.From, held.From)
		to := min(r.To, held.To)
		// Appending to a prefix writes in place.
		block.Append(c.letters[:c.offsets[i]+int(from-r.From)], int(from-held.From), int(to-held.From))
	}
}

// Get returns the letters of a range, which are read-only, if a clip has them all.
func (c *Clips) Get(want Range) (letters []byte, ok bool) {
	if c == nil {
		return nil, false
	}
	i := c.firstEndingAfter(want.From)
	if i == len(c.ranges) || c.ranges[i].From > want.From || c.ranges[i].To < want.To {
		return nil, false
	}
	return c.letters[c.offsets[i]+int(want.From-c.ranges[i].From):][:want.To-want.From], true
}
