package codec

import "encoding/binary"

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
	highest := uint64(0)
	for i := range n {
		highest = max(highest, p.at(i))
	}
	r.bad = r.bad || highest > limit
	return p
}

func (p packed) at(i int) uint64 {
	bit := uint(i) * p.width
	w := p.words[bit/64:][:2]
	return (w[0]>>(bit&63) | w[1]<<1<<(^bit&63)) & (1<<(p.width&63) - 1)
}

// readWords reads little-endian words, of which the last may be cut short.
func readWords(words []uint64, b []byte) {
	for i := range words[:len(b)/8] {
		words[i] = binary.LittleEndian.Uint64(b[8*i:])
	}
	if rest := b[len(b)&^7:]; len(rest) > 0 {
		var last [8]byte
		copy(last[:], rest)
		words[len(b)/8] = binary.LittleEndian.Uint64(last[:])
	}
}
