// Package mem hides memory latency in passes over large arrays: it prefetches,
// and it asks for huge pages.
package mem

import "unsafe"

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
	array := make([]T, n)
	if n*sizeOf[T]() >= 2*HugePage {
		Populate(array)
	}
	return array
}

// Populate moves the whole huge pages within an array of zeros into real huge
// pages. Each takes up to a millisecond or two.
func Populate[T Element](array []T) {
	if len(array) == 0 {
		return
	}
	b := unsafe.Slice((*byte)(unsafe.Pointer(&array[0])), len(array)*sizeOf[T]())
	for at := ToHugePage(b); at+HugePage <= len(b); at += HugePage {
		makeHuge(b[at : at+HugePage])
	}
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
