package codec

import "encoding/binary"

// packed is an array of numbers of up to 57 bits each, least significant bit
// first, with eight bytes of slack so that each is read with one load.
type packed struct {
	b     []byte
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

// packed reads n numbers, none of which may exceed limit.
func (r *reader) packed(n int, width uint, limit uint64) packed {
	size := (n*int(width) + 7) / 8
	p := packed{make([]byte, size+8), width}
	copy(p.b, r.take(size))
	for i := range n {
		if p.at(i) > limit {
			r.bad = true
		}
	}
	return p
}

func (p packed) at(i int) uint64 {
	bit := uint(i) * p.width
	return binary.LittleEndian.Uint64(p.b[bit/8:]) >> (bit % 8) & (1<<(p.width&63) - 1)
}
