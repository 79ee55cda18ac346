package classic

import "math/bits"

// A rangeMin answers range minimum queries in constant time (definition 8).
type rangeMin interface {
	// least returns the place of the first least value in [i, j], for i <= j.
	least(i, j int) int
	sized
}

const minBlock = 16

// newRangeMin puts two levels of blocks under a sparse table, which then
// covers only every 256th value: under three bytes a value in all.
func newRangeMin(values *packed) rangeMin {
	return newBlockMin(values, func(minima *packed) rangeMin { return newBlockMin(minima, newSparseMin) })
}

// lesser returns the place of the smaller value, or else i.
func (p *packed) lesser(i, j int) int {
	if p.at(j) < p.at(i) {
		return j
	}
	return i
}

// blockMin answers within a block from one mask, and leaves runs of whole
// blocks to a rangeMin over their minima.
type blockMin struct {
	values *packed
	// stacks[j] marks the places i <= j of j's block that have no smaller value in (i, j].
	stacks []uint16
	minima *packed
	above  rangeMin
}

func newBlockMin(values *packed, above func(*packed) rangeMin) rangeMin {
	b := &blockMin{values: values, stacks: make([]uint16, values.n), minima: newPacked(values.n/minBlock, int(values.mask))}
	for j := range values.n {
		base, stack := j&^(minBlock-1), uint16(0)
		if j > base {
			stack = b.stacks[j-1]
		}
		for stack != 0 && values.at(base+bits.Len16(stack)-1) > values.at(j) {
			stack &^= 1 << (bits.Len16(stack) - 1)
		}
		b.stacks[j] = stack | 1<<(j-base)
		if j-base == minBlock-1 {
			b.minima.set(j/minBlock, values.at(b.within(base, j)))
		}
	}
	b.above = above(b.minima)
	return b
}

func (b *blockMin) within(i, j int) int {
	return i + bits.TrailingZeros16(b.stacks[j]>>(i&(minBlock-1)))
}

func (b *blockMin) least(i, j int) int {
	first, last := i/minBlock, j/minBlock
	if first == last {
		return b.within(i, j)
	}
	best := b.within(i, i|(minBlock-1))
	if first+1 < last {
		base := b.above.least(first+1, last-1) * minBlock
		best = b.values.lesser(best, b.within(base, base+minBlock-1))
	}
	return b.values.lesser(best, b.within(last*minBlock, j))
}

func (b *blockMin) size() int64 { return int64(2*len(b.stacks)) + sizeOf(b.minima, b.above) }

// sparseMin covers any range by two of a length that is a power of two.
type sparseMin struct {
	values *packed
	table  [][]int32 // table[k][i] answers [i, i+2^k)
}

func newSparseMin(values *packed) rangeMin {
	s := &sparseMin{values: values}
	for k := 0; 1<<k <= values.n; k++ {
		level := make([]int32, values.n-1<<k+1)
		for i := range level {
			if level[i] = int32(i); k > 0 {
				level[i] = int32(values.lesser(int(s.table[k-1][i]), int(s.table[k-1][i+1<<(k-1)])))
			}
		}
		s.table = append(s.table, level)
	}
	return s
}

func (s *sparseMin) least(i, j int) int {
	k := bits.Len(uint(j-i+1)) - 1
	return s.values.lesser(int(s.table[k][i]), int(s.table[k][j+1-1<<k]))
}

func (s *sparseMin) size() (bytes int64) {
	for _, level := range s.table {
		bytes += int64(4 * len(level))
	}
	return bytes
}
