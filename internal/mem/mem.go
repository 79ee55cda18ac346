// Package mem hides memory latency in passes over large arrays: it prefetches,
// and it asks for huge pages.
package mem

import "unsafe"

// Element is what a large array holds.
type Element interface {
	~uint8 | ~uint16 | ~int32 | ~uint32 | ~uint64
}

// hugePage is the usual size of a huge page.
const hugePage = 2 << 20

// Large returns a zeroed array that will be read at random. Where the system
// has huge pages, it asks for them, which saves a page walk on most reads.
func Large[T Element](n int) []T {
	s := make([]T, n)
	if size := n * int(unsafe.Sizeof(s[0])); size >= 2*hugePage {
		adviseHuge(unsafe.Slice((*byte)(unsafe.Pointer(&s[0])), size))
	}
	return s
}

// Aligned is Large for an array that must lie in huge pages from end to end. Its
// capacity is rounded up to whole huge pages, and it takes one more in addresses
// that it never touches.
func Aligned[T Element](n int) []T {
	var zero T
	per := hugePage / int(unsafe.Sizeof(zero))
	whole := (n + per - 1) / per * per
	s := Large[T](whole + per)
	skip := int(-uintptr(unsafe.Pointer(&s[0])) % hugePage / unsafe.Sizeof(zero))
	return s[skip : skip+n : skip+whole]
}

// Prefetch starts loading array[index>>down] for each index that is not
// negative. An index out of range is harmless. A Go program pays for a call on
// each prefetch, so one call does many.
func Prefetch[T Element](array []T, indexes []int32, down uint) {
	prefetch(unsafe.Pointer(unsafe.SliceData(array)), unsafe.Sizeof(array[0]), indexes, down)
}
