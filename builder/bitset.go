package builder

import (
	"iter"
	"math/bits"

	"github.com/ixstore/ixstore/internal/mem"
)

// A bitset is a plain set of rows, positions or pieces. Those of a walk come in
// no order, which would make a compressed set many times slower to fill.
type bitset []uint64

func newBitset(n uint64) bitset { return mem.Large[uint64](int(n/64 + 1)) }

func (b bitset) set(i uint64)      { b[i>>6] |= 1 << (i & 63) }
func (b bitset) has(i uint64) bool { return b[i>>6]>>(i&63)&1 != 0 }

func (b bitset) count() (n uint64) {
	for _, word := range b {
		n += uint64(bits.OnesCount64(word))
	}
	return n
}

func (b bitset) all() iter.Seq[uint64] {
	return func(yield func(uint64) bool) {
		for i, word := range b {
			for ; word != 0; word &= word - 1 {
				if !yield(uint64(i*64 + bits.TrailingZeros64(word))) {
					return
				}
			}
		}
	}
}
