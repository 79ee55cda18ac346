package codec

import (
	"encoding/binary"
	"unsafe"
)

// packed is an array of numbers of up to 57 bits each, least significant bit
// first. It has a word of slack, so that any number can be read from two.
type packed struct {
	words []uint64
	width uint
}

// appendPacked appends the values, padded with zero bits to a whole byte.
func appendPacked(dst []byte, values []uint64, width uint) []byte {
	var acc uint64
	var n uint
	for _, v := range values {
		acc |= v << n
		for n += width; n >= 8; n -= 8 {
			dst = append(dst, byte(acc))
			acc >>= 8
		}
	}
	if n > 0 {
		dst = append(dst, byte(acc))
	}
	return dst
}

// packed reads n numbers, none of which may exceed limit, into words from memory.
func (r *reader) packed(n int, width uint, limit uint64, memory func(words int) []uint64) packed {
	size := (n*int(width) + 7) / 8
	p := packed{memory(size/8 + 2), width}
	readWords(p.words, r.take(size))
	r.bad = r.bad || p.highest(n) > limit
	return p
}

// highest returns the greatest of the first n numbers. Each lies within the eight bytes
// from the one that it starts in.
func (p packed) highest(n int) (highest uint64) {
	if !littleEndian {
		for i := range n {
			highest = max(highest, p.at(i))
		}
		return highest
	}
	b := bytesOf(p.words)
	mask := uint64(1)<<(p.width&63) - 1
	for bit := uint(0); n > 0; n-- {
		highest = max(highest, binary.LittleEndian.Uint64(b[bit/8:])>>(bit%8)&mask)
		bit += p.width
	}
	return highest
}

func (p packed) at(i int) uint64 {
	bit := uint(i) * p.width
	w := p.words[bit/64:][:2]
	return (w[0]>>(bit&63) | w[1]<<1<<(^bit&63)) & (1<<(p.width&63) - 1)
}

// littleEndian says that words lie in memory as they do on disk.
var littleEndian = binary.NativeEndian.Uint16([]byte{1, 0}) == 1

func bytesOf(words []uint64) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(words))), 8*len(words))
}

// readWords reads little-endian words, of which the last may be cut short, into zeroed ones.
func readWords(words []uint64, b []byte) {
	if littleEndian {
		copy(bytesOf(words), b)
		return
	}
	for i := range words[:len(b)/8] {
		words[i] = binary.LittleEndian.Uint64(b[8*i:])
	}
	if rest := b[len(b)&^7:]; len(rest) > 0 {
		var last [8]byte
		copy(last[:], rest)
		words[len(b)/8] = binary.LittleEndian.Uint64(last[:])
	}
}
