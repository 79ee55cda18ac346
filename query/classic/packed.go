package classic

import (
	"encoding/binary"
	"math/bits"
)

// A bitString is read and written by one unaligned load, for which it has eight
// spare bytes. Bit i is bit i%8 of byte i/8.
type bitString []byte

func newBitString(n int) bitString { return make(bitString, n/8+8) }

// peek returns at least 57 bits from bit i on.
func (b bitString) peek(i int) uint64 { return binary.LittleEndian.Uint64(b[i>>3:]) >> (i & 7) }

// put writes v, of at most 57 bits, where the string is still zero.
func (b bitString) put(i int, v uint64) {
	binary.LittleEndian.PutUint64(b[i>>3:], binary.LittleEndian.Uint64(b[i>>3:])|v<<(i&7))
}

// packed is an array whose numbers take no more bits than the largest needs,
// which is how the thesis counts sizes.
type packed struct {
	bits  bitString
	n     int
	width int
	mask  uint64
}

func newPacked(n, largest int) *packed {
	width := bits.Len(uint(largest))
	return &packed{newBitString(n * width), n, width, 1<<width - 1}
}

func (p *packed) at(i int) int { return int(p.bits.peek(i*p.width) & p.mask) }

// set may be called once for each i.
func (p *packed) set(i, v int) { p.bits.put(i*p.width, uint64(v)) }

func (p *packed) size() int64 { return int64(len(p.bits)) }

func (p *packed) extract(dst []byte, from int) {
	for i := range dst {
		dst[i] = byte(p.at(from+i) - 1)
	}
}

// search returns the first i in [lo, hi) for which ok holds, or hi. From there
// on, ok must hold throughout.
func search(lo, hi int, ok func(i int) bool) int {
	for lo < hi {
		if mid := (lo + hi) >> 1; ok(mid) {
			hi = mid
		} else {
			lo = mid + 1
		}
	}
	return lo
}
