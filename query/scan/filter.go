package scan

import (
	"bytes"
	"encoding/binary"
	"math/bits"
)

// shiftOr keeps a bit for each prefix of the word, 0 while it matches. It takes
// eight bytes a step, which needs seven spare bits to remember a match; so it
// follows only the word's head, and compares the rest at each candidate.
type shiftOr struct {
	*kmp
	head int
	mask [256]uint64 // bit i is 1 if the byte differs from word[i], for i < head
}

const maxHead = 64 - 7

func newShiftOr(w word) *shiftOr {
	f := &shiftOr{kmp: newKMP(w), head: min(len(w), maxHead)}
	for c := range f.mask {
		f.mask[c] = 1<<f.head - 1
	}
	for i, c := range w[:f.head] {
		f.mask[c] &^= 1 << i
	}
	return f
}

func (f *shiftOr) find(text []byte, dst []int32, _ *scratch) []int32 {
	mask, top := &f.mask, uint(f.head-1)&63
	state, checks := ^uint64(0), 0
	for read := 0; read < len(text); {
		// Bit k of ends says that the head ended k bytes before the last one read.
		var ends uint8
		for ends == 0 && read+8 <= len(text) {
			t := text[read : read+8 : read+8]
			state = state<<8 | (mask[t[0]]<<7 | mask[t[1]]<<6 | mask[t[2]]<<5 | mask[t[3]]<<4 |
				mask[t[4]]<<3 | mask[t[5]]<<2 | mask[t[6]]<<1 | mask[t[7]])
			ends = ^uint8(state >> top)
			read += 8
		}
		for ends == 0 && read < len(text) {
			state = state<<1 | mask[text[read]]
			ends = ^uint8(state>>top) & 1
			read++
		}
		for ends != 0 {
			k := bits.Len8(ends) - 1
			ends &^= 1 << k
			start := read - k - f.head
			if f.head < len(f.word) {
				if checks++; f.overspent(checks, start) {
					return f.findFrom(text, start, dst)
				}
				if !bytes.HasPrefix(text[start:], f.word) {
					continue
				}
			}
			dst = append(dst, int32(start))
		}
	}
	return dst
}

const (
	gramLoad = 8 // a gram is cut from one load of so many bytes
	gramBits = 11
)

// qGram is Horspool's rule on hashed grams, which are rare even in DNA.
type qGram struct {
	*kmp
	keep  uint64 // the bits of a load that belong to the gram
	far   uint8  // the shift for a gram that the word lacks
	after uint8  // the shift after a candidate
	shift [1 << gramBits]uint8
}

func hashGram(gram uint64) uint64 { return gram * 0x9E3779B97F4A7C15 >> (64 - gramBits) }

func newQGram(w word) *qGram {
	q := min(gramLoad, 3+len(w)/8)
	f := &qGram{kmp: newKMP(w), keep: ^uint64(0) << (8 * (gramLoad - q)), far: uint8(min(len(w)-q+1, 255))}
	for h := range f.shift {
		f.shift[h] = f.far
	}
	for shift := int(f.far) - 1; shift >= 0; shift-- {
		var load [gramLoad]byte
		copy(load[gramLoad-q:], w[len(w)-shift-q:])
		h := hashGram(binary.LittleEndian.Uint64(load[:]))
		f.after, f.shift[h] = f.shift[h], uint8(shift)
	}
	return f
}

func (f *qGram) find(text []byte, dst []int32, _ *scratch) []int32 {
	keep, far, checks := f.keep, f.far, 0
	for end := len(f.word); end <= len(text); {
		shift := f.shift[hashGram(binary.LittleEndian.Uint64(text[end-gramLoad:end])&keep)]
		// A branch lets the processor run ahead; adding shift would wait for the load.
		if shift == far {
			end += int(far)
			continue
		}
		if shift == 0 {
			start := end - len(f.word)
			if checks++; f.overspent(checks, start) {
				return f.findFrom(text, start, dst)
			}
			if bytes.Equal(text[start:end], f.word) {
				dst = append(dst, int32(start))
			}
			shift = f.after
		}
		end += int(shift)
	}
	return dst
}
