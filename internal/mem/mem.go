// Package mem hides memory latency in passes over large arrays: it prefetches,
// and it asks for huge pages.
package mem

import "unsafe"

// Element is what a large array holds.
type Element interface {
	~uint8 | ~uint16 | ~int32 | ~uint32 | ~uint64
}

// Large returns a zeroed array that will be read at random. Where the system
// has huge pages, it asks for them, which saves a page walk on most reads.
func Large[T Element](n int) []T {
	s := make([]T, n)
	if size := n * int(unsafe.Sizeof(s[0])); size >= 4<<20 {
		adviseHuge(unsafe.Slice((*byte)(unsafe.Pointer(&s[0])), size))
	}
	return s
}

// Prefetch starts loading array[index>>down] for each index that is not
// negative. An index out of range is harmless. A Go program pays for a call on
// each prefetch, so one call does many.
func Prefetch[T Element](array []T, indexes []int32, down uint) {
	prefetch(unsafe.Pointer(unsafe.SliceData(array)), unsafe.Sizeof(array[0]), indexes, down)
}
