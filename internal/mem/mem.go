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

// Large returns a zeroed array that will be read at random. Where the system has
// huge pages it lies in them, which saves a page walk on most reads.
func Large[T Element](n int) []T {
	array := make([]T, n)
	if n*sizeOf[T]() >= 2*HugePage {
		Populate(array)
	}
	return array
}

// Aligned returns a zeroed array that starts at a huge page, for [Populate]. Its
// capacity is rounded up to whole huge pages, and it takes one more in addresses
// that it never touches.
func Aligned[T Element](n int) []T {
	perPage := HugePage / sizeOf[T]()
	whole := (n + perPage - 1) / perPage * perPage
	array := make([]T, whole+perPage)
	skip := toBoundary(array) / sizeOf[T]()
	return array[skip : skip+n : skip+whole]
}

// Populate moves the whole huge pages within an array of zeros into real huge
// pages. Each takes up to a millisecond or two.
func Populate[T Element](array []T) {
	if len(array) == 0 {
		return
	}
	b := unsafe.Slice((*byte)(unsafe.Pointer(&array[0])), len(array)*sizeOf[T]())
	for at := toBoundary(array); at+HugePage <= len(b); at += HugePage {
		makeHuge(b[at : at+HugePage])
	}
}

func sizeOf[T Element]() int {
	var element T
	return int(unsafe.Sizeof(element))
}

// toBoundary returns the bytes from the start of an array to the next huge page.
func toBoundary[T Element](array []T) int {
	return int(-uintptr(unsafe.Pointer(unsafe.SliceData(array))) % HugePage)
}

// Prefetch starts loading array[index>>down] for each index that is not
// negative. An index out of range is harmless. A Go program pays for a call on
// each prefetch, so one call does many.
func Prefetch[T Element](array []T, indexes []int32, down uint) {
	prefetch(unsafe.Pointer(unsafe.SliceData(array)), unsafe.Sizeof(array[0]), indexes, down)
}
