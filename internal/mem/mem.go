// Package mem hides memory latency in passes over large arrays: it prefetches,
// and it asks for huge pages.
package mem

import (
	"context"
	"strings"
	"unsafe"

	"github.com/ixstore/ixstore/internal/parallel"
)

// Element is what a large array holds.
type Element interface {
	~uint8 | ~uint16 | ~int32 | ~uint32 | ~uint64
}

// HugePage is the usual size of a huge page, in bytes.
const HugePage = 2 << 20

// LineWords is how many 64-bit words a line of the processor's cache has.
const LineWords = 8

// WholeLines rounds some words up to whole lines.
func WholeLines(words int) int { return (words + LineWords - 1) / LineWords * LineWords }

// Large returns a zeroed array that will be read at random. Where the system has
// huge pages it lies in them, which saves a page walk on most reads.
func Large[T Element](n int) []T {
	if n*sizeOf[T]() < 2*HugePage {
		return make([]T, n)
	}
	array := Uncleared[T](n)
	Populate(array)
	clear(array)
	return array
}

// Uncleared returns an array with any content, and does not touch its memory. The built-in make
// often clears a large array, which maps it in small pages, all at once and on one thread.
func Uncleared[T Element](n int) []T {
	if n*sizeOf[T]() < HugePage {
		return make([]T, n)
	}
	// Only a strings.Builder allocates without clearing. An allocation this large starts at a page.
	var b strings.Builder
	b.Grow(n * sizeOf[T]())
	b.WriteByte(0)
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.StringData(b.String()))), n)
}

// Populate moves the whole huge pages within an array into real huge pages. Each takes up to a few
// milliseconds. It may write zeros to the array.
func Populate[T Element](array []T) { _ = PopulateOn(context.Background(), 1, array) }

// PopulateOn is Populate on some threads. It fails only if the context is done.
func PopulateOn[T Element](ctx context.Context, threads int, array []T) (err error) {
	b := unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(array))), len(array)*sizeOf[T]())
	if b = hugePagesIn(b); len(b) == 0 {
		return nil
	}
	makeHuge(b, func(one func(page []byte)) {
		err = parallel.Ranges(ctx, threads, len(b), HugePage, func(_ context.Context, from, to int) error {
			one(b[from:to])
			return nil
		})
	})
	return err
}

// Discard gives the memory of an array that is garbage back to the system, as far as it lies in whole
// huge pages. The garbage collector would do so only much later.
func Discard(array []byte) {
	if pages := hugePagesIn(array); len(pages) > 0 {
		discard(pages)
	}
}

func hugePagesIn(b []byte) []byte {
	b = b[min(ToHugePage(b), len(b)):]
	return b[:len(b)/HugePage*HugePage]
}

func sizeOf[T Element]() int {
	var element T
	return int(unsafe.Sizeof(element))
}

// ToHugePage returns how many elements lie between the start of an array and that of
// the next huge page.
func ToHugePage[T Element](array []T) int {
	return int(-uintptr(unsafe.Pointer(unsafe.SliceData(array)))%HugePage) / sizeOf[T]()
}

// Prefetch starts loading array[index>>down] for each index that is not
// negative. An index out of range is harmless. A Go program pays for a call on
// each prefetch, so one call does many.
func Prefetch[T Element](array []T, indexes []int32, down uint) {
	prefetch(unsafe.Pointer(unsafe.SliceData(array)), unsafe.Sizeof(array[0]), indexes, down)
}

// PrefetchPacked is Prefetch for an array whose elements have the given number of bits. It also
// loads the byte that lies a given distance after each element, which may be in the next cache line.
func PrefetchPacked(array []byte, indexes []int32, width uint, distance int) {
	prefetchPacked(unsafe.SliceData(array), uintptr(width), indexes, distance)
}
