package suffixsort

import (
	"context"
	"encoding/binary"
	"iter"
	"math/bits"
	"unsafe"

	"github.com/ixstore/ixstore/internal/invariants"
	"github.com/ixstore/ixstore/internal/mem"
	"github.com/ixstore/ixstore/internal/parallel"
)

// A Text is a string of symbols, each packed into as few bits as the alphabet allows, highest bit
// first. So one load reads several symbols, and comparing two such words compares the symbols.
type Text struct {
	bytes []byte // followed by Padding bytes of any value
	len   int
	width uint // the bits of a symbol
	// highs has the highest bit of each symbol in a window, and rest the other bits of those symbols.
	highs, rest uint64
}

// Padding is the number of bytes that are read past the end of a text.
const Padding = 8

// windowBits is how many bits of a 64-bit load are left when it starts in the middle of a byte.
const windowBits = 57

func newText(bytes []byte, n int, width uint) Text {
	t := Text{bytes: bytes, len: n, width: width}
	for at := uint(0); at+width <= windowBits; at += width {
		t.highs |= 1 << (63 - at)
	}
	t.rest = t.mask(t.perWindow()) &^ t.highs
	return t
}

// Wrap returns the text whose symbols are the given bytes, and does not copy them. The slice must
// have a capacity of [Padding] more bytes.
func Wrap(symbols []byte) Text { return newText(symbols[:len(symbols)+Padding], len(symbols), 8) }

func widthFor(sigma int) uint { return uint(max(bits.Len(uint(sigma-1)), 2)) }

// PackedLen returns the bytes that [Pack] needs for n symbols that are less than sigma.
func PackedLen(n, sigma int) int { return (n+63)/64*8*int(widthFor(sigma)) + Padding }

// Pack makes a text of n symbols that are less than sigma, in the given memory. It calls read, on
// several threads, to fill a slice with the symbols from some position on.
func Pack(ctx context.Context, threads int, memory []byte, n, sigma int, read func(symbols []uint16, position int)) (Text, error) {
	t := newText(memory[:PackedLen(n, sigma)], n, widthFor(sigma))
	// A block is a whole number of 32-bit words, so no two threads write the same byte.
	const block, task = 1 << 12, 1 << 18
	return t, parallel.Ranges(ctx, threads, n, task, func(_ context.Context, from, to int) error {
		symbols := make([]uint16, min(block, to-from+31))
		for ; from < to; from += block {
			count := min(block, to-from)
			read(symbols[:count], from)
			packBlock(t.bytes[from/8*int(t.width):], symbols[:(count+31)&^31], t.width)
		}
		return nil
	})
}

// packBlock packs a multiple of 32 symbols, two at a time.
func packBlock(out []byte, symbols []uint16, width uint) {
	var word uint64
	var used uint
	for i := 0; i+1 < len(symbols); i += 2 {
		word = word<<(2*width&63) | uint64(symbols[i])<<(width&63) | uint64(symbols[i+1])
		if used += 2 * width; used >= 32 {
			used -= 32
			binary.BigEndian.PutUint32(out, uint32(word>>(used&63)))
			out = out[4:]
		}
	}
}

// perWindow returns how many whole symbols a window has.
func (t *Text) perWindow() int { return windowBits / int(t.width) }

// mask returns the bits of the first symbols of a window.
func (t *Text) mask(symbols int) uint64 { return ^(^uint64(0) >> (uint(symbols) * t.width)) }

// window returns the symbols from a position on, with the first in the highest bits.
func (t *Text) window(position int) uint64 {
	at := uint(position) * t.width
	if invariants.Enabled {
		_ = t.bytes[at/8+7]
	}
	// Bounds checks would double the instructions of this, the sort's most frequent operation.
	word := (*[8]byte)(unsafe.Add(unsafe.Pointer(unsafe.SliceData(t.bytes)), at/8))
	return binary.BigEndian.Uint64(word[:]) << (at % 8)
}

func (t *Text) at(position int) int32 { return int32(t.window(position) >> ((64 - t.width) & 63)) }

// before returns the symbol before a position, which for the first position is a separator.
func (t *Text) before(position int32) int32 {
	if position == 0 {
		return 0
	}
	return t.at(int(position) - 1)
}

// twoBefore returns the last two symbols before a position, as before would.
func (t *Text) twoBefore(position int32) (first, second int32) {
	w := t.window(int(max(position, 2))-2) >> (uint(max(2-position, 0)) * t.width & 63)
	return int32(w >> ((64 - t.width) & 63)), int32(w << (t.width & 63) >> ((64 - t.width) & 63))
}

// separatorsIn returns the highest bit of each separator in a window.
func (t *Text) separatorsIn(window uint64) uint64 {
	return ^(window&t.rest + t.rest | window) & t.highs
}

// cutAtSeparator clears all symbols of a window that follow its first separator.
func (t *Text) cutAtSeparator(window uint64) uint64 {
	if separators := t.separatorsIn(window); separators != 0 {
		window &^= 1<<bits.Len64(separators) - 1
	}
	return window
}

// separators yields the positions of the separators in [from, to).
func (t *Text) separators(from, to int) iter.Seq[int32] {
	return func(yield func(int32) bool) {
		for step := t.perWindow(); from < to; from += step {
			for found := t.separatorsIn(t.window(from)); found != 0; found &^= 1 << (bits.Len64(found) - 1) {
				position := from + bits.LeadingZeros64(found)/int(t.width)
				if position >= to || !yield(int32(position)) {
					return
				}
			}
		}
	}
}

// prefetch starts loading the symbols at an offset from some positions, and the given number of
// bytes after them, which is at most a cache line.
func (t *Text) prefetch(positions []int32, offset, more int) {
	mem.PrefetchPacked(t.bytes[min(offset*int(t.width)/8, len(t.bytes)-1):], positions, t.width, more)
}
