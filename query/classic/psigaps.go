package classic

import "math/bits"

const gapBlock = 32

// gapPsi is Psi, compressed (section 5.2.1). The keys c*n + Psi(row), where c is
// the row's first symbol, rise over all rows that start with a letter. Each
// block of rows keeps its first key, and then the gaps in Elias's gamma code:
//
//	| k zeros | 1 | the k bits of the gap below its leading one |
//
// Rows that start with a separator have no value.
type gapPsi struct {
	n, separators int
	keys, offsets *packed // of each block
	codes         bitString
}

func newGapPsi(s *source) *gapPsi {
	psi, separators := s.psi(), s.c[1]
	each := func(visit func(i, key, gap int)) {
		previous := 0
		for c := separator + 1; c < s.sigma(); c++ {
			for row := s.c[c]; row < s.c[c+1]; row++ {
				key := c*s.n + psi.at(row)
				visit(row-separators, key, key-previous)
				previous = key
			}
		}
	}
	length := 0
	each(func(i, _, gap int) {
		if i%gapBlock != 0 {
			length += 2*bits.Len(uint(gap)) - 1
		}
	})
	blocks := (s.n - separators + gapBlock - 1) / gapBlock
	p := &gapPsi{s.n, separators, newPacked(blocks, s.sigma()*s.n), newPacked(blocks, length), newBitString(length)}
	offset := 0
	each(func(i, key, gap int) {
		if i%gapBlock == 0 {
			p.keys.set(i/gapBlock, key)
			p.offsets.set(i/gapBlock, offset)
			return
		}
		k := bits.Len(uint(gap)) - 1
		p.codes.put(offset+k, uint64(gap-1<<k)<<1|1)
		offset += 2*k + 1
	})
	return p
}

func (p *gapPsi) size() int64 { return sizeOf(p.keys, p.offsets) + int64(len(p.codes)) }

func (p *gapPsi) decode(offset int) (gap, next int) {
	k := bits.TrailingZeros64(p.codes.peek(offset)) & 63
	return 1<<k | int(p.codes.peek(offset+k+1))&(1<<k-1), offset + 2*k + 1
}

func (p *gapPsi) at(row int) int {
	i := row - p.separators
	key, offset := p.keys.at(i/gapBlock), p.offsets.at(i/gapBlock)
	for range i % gapBlock {
		gap, next := p.decode(offset)
		key, offset = key+gap, next
	}
	return key % p.n
}

// from searches the blocks' first keys, and so decodes only one block.
func (p *gapPsi) from(lo, hi int, c symbol, target int) int {
	if lo == hi {
		return hi
	}
	target += c * p.n
	block := search((lo-p.separators)/gapBlock+1, (hi-1-p.separators)/gapBlock+1,
		func(block int) bool { return p.keys.at(block) >= target }) - 1
	row := p.separators + block*gapBlock
	end := min(hi, row+gapBlock)
	for key, offset := p.keys.at(block), p.offsets.at(block); key < target; {
		if row++; row == end {
			break
		}
		gap, next := p.decode(offset)
		key, offset = key+gap, next
	}
	return max(row, lo)
}
