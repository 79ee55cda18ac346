// Package masked moves 16-bit symbols under a bit mask, which is what building and reading a
// wavelet tree, and interleaving two BWTs, come down to.
//
// Bit i%64 of word i/64 of a mask stands for element i of the longer side. Bits past the end of
// that are ignored. A mask or a shorter side that is too short is the caller's fault, and panics.
//
// Vector kernels take the whole words where the processor has them. The loops in this file take
// the rest, or everything.
package masked

import "math/bits"

// Words returns the length of a mask for n symbols.
func Words(n int) int { return (n + 63) / 64 }

// A Set has a bit for each symbol below 512.
type Set [8]uint64

// Add puts a symbol into the set.
func (s *Set) Add(symbol uint16) { s[symbol>>6&7] |= 1 << (symbol & 63) }

// Test sets the mask to which symbols are in the set, and its bits past their end to 0.
// It looks at the low nine bits of each.
func Test(mask []uint64, symbols []uint16, set *Set) {
	done := vectorWords(symbols)
	if done > 0 {
		testKernel(mask[:done], &symbols[0], set)
	}
	for w := done; w < Words(len(symbols)); w++ {
		var word uint64
		for i, symbol := range symbols[64*w : min(64*w+64, len(symbols))] {
			word |= set[symbol>>6&7] >> (symbol & 63) & 1 << (i & 63)
		}
		mask[w] = word
	}
}

// HasBits sets the mask to which symbols have any of some bits, and its bits past their end to 0.
func HasBits(mask []uint64, symbols []uint16, wanted uint16) {
	done := vectorWords(symbols)
	if done > 0 {
		hasBitsKernel(mask[:done], &symbols[0], wanted)
	}
	for w := done; w < Words(len(symbols)); w++ {
		var word uint64
		for i, symbol := range symbols[64*w : min(64*w+64, len(symbols))] {
			word |= -uint64(symbol&wanted) >> 63 << (i & 63)
		}
		mask[w] = word
	}
}

// Fill sets the elements of dst that the mask selects to one symbol.
func Fill(dst []uint16, mask []uint64, symbol uint16) {
	done := vectorWords(dst)
	if done > 0 {
		fillKernel(mask[:done], &dst[0], symbol)
	}
	for w := done; w < Words(len(dst)); w++ {
		for word := wordOf(mask, w, len(dst)); word != 0; word &= word - 1 {
			dst[64*w+bits.TrailingZeros64(word)] = symbol
		}
	}
}

// Expand sets the elements of dst that the mask selects to the first of src, in order.
// If src has just so many, it may be the end of dst.
func Expand(dst []uint16, mask []uint64, src []uint16) {
	done := vectorWords(dst)
	next := ones(mask[:done])
	if next > 0 {
		expandKernel(mask[:done], &dst[0], &src[:next:len(src)][0])
	}
	for w := done; w < Words(len(dst)); w++ {
		for word := wordOf(mask, w, len(dst)); word != 0; word &= word - 1 {
			dst[64*w+bits.TrailingZeros64(word)] = src[next]
			next++
		}
	}
}

// Compress is the inverse of Expand: it sets the first elements of dst to those of src that
// the mask selects.
func Compress(dst []uint16, mask []uint64, src []uint16) {
	done := vectorWords(src)
	next := ones(mask[:done])
	if next > 0 {
		compressKernel(mask[:done], &dst[:next:len(dst)][0], &src[0])
	}
	for w := done; w < Words(len(src)); w++ {
		for word := wordOf(mask, w, len(src)); word != 0; word &= word - 1 {
			dst[next] = src[64*w+bits.TrailingZeros64(word)]
			next++
		}
	}
}

// vectorWords returns for how many words of a mask the kernels take some symbols.
func vectorWords(symbols []uint16) int {
	if !haveKernels {
		return 0
	}
	return len(symbols) / 64
}

// wordOf returns a word of a mask of n bits.
func wordOf(mask []uint64, w, n int) uint64 { return mask[w] & (1<<min(n-64*w, 64) - 1) }

func ones(mask []uint64) (n int) {
	for _, word := range mask {
		n += bits.OnesCount64(word)
	}
	return n
}
