package rankselect

import (
	"math/bits"
	"sort"
)

const blockWords = 8

// Bits is an immutable bitvector with access and rank in constant time and
// select in logarithmic time. Its directory adds an eighth to its size. A nil or
// zero Bits is empty.
type Bits struct {
	words  []uint64
	blocks []int // the ones before each block of blockWords words, and the total
	n      int
}

// NewBits returns the vector of the first n bits of words, in which bit i is
// bit i%64 of word i/64. It keeps words, and clears their bits from n on. Bits
// that words lacks are 0.
func NewBits(words []uint64, n int) *Bits {
	n = max(n, 0)
	need := (n + 63) / 64
	words = append(words, make([]uint64, max(need-len(words), 0))...)[:need]
	if n%64 != 0 {
		words[need-1] &= 1<<(n%64) - 1
	}
	b := &Bits{words: words, n: n, blocks: make([]int, 0, need/blockWords+2)}
	ones := 0
	for i, w := range words {
		if i%blockWords == 0 {
			b.blocks = append(b.blocks, ones)
		}
		ones += bits.OnesCount64(w)
	}
	b.blocks = append(b.blocks, ones)
	return b
}

// Len returns the number of bits.
func (b *Bits) Len() int {
	if b == nil {
		return 0
	}
	return b.n
}

// Size returns the bytes of memory that b takes.
func (b *Bits) Size() int {
	if b == nil {
		return 0
	}
	return 8 * (len(b.words) + len(b.blocks))
}

// Get reports whether bit i is set. No bit outside the vector is.
func (b *Bits) Get(i int) bool {
	word := uint(i) >> 6
	// This takes the place of the bounds check.
	if b == nil || word >= uint(len(b.words)) {
		return false
	}
	return b.words[word]>>(i&63)&1 != 0
}

// Rank1 returns the number of ones before bit i, for 0 <= i <= Len.
func (b *Bits) Rank1(i int) int {
	if b == nil || b.n == 0 {
		return 0
	}
	w := i >> 6
	r := b.blocks[w/blockWords]
	for _, x := range b.words[w&^(blockWords-1) : w] {
		r += bits.OnesCount64(x)
	}
	if i&63 != 0 {
		r += bits.OnesCount64(b.words[w] << (-i & 63))
	}
	return r
}

// Select1 returns the position of the one that has k ones before it, or -1.
func (b *Bits) Select1(k int) int {
	return b.find(k, 0, func(block int) int { return b.blocks[block] })
}

// Select0 returns the position of the zero that has k zeros before it, or -1.
func (b *Bits) Select0(k int) int {
	return b.find(k, ^uint64(0), func(block int) int { return block*blockWords*64 - b.blocks[block] })
}

func (b *Bits) find(k int, flip uint64, before func(block int) int) int {
	if b == nil {
		return -1
	}
	block := sort.Search(len(b.blocks)-1, func(i int) bool { return before(i) > k }) - 1
	if block < 0 {
		return -1
	}
	k -= before(block)
	for w := block * blockWords; w < len(b.words); w++ {
		x := b.words[w] ^ flip
		if ones := bits.OnesCount64(x); ones <= k {
			k -= ones
			continue
		}
		for range k {
			x &= x - 1
		}
		if i := w*64 + bits.TrailingZeros64(x); i < b.n {
			return i
		}
	}
	return -1
}
