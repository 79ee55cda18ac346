package mem

import (
	"context"
	"unsafe"
)

// Double returns s with room for n more elements, which must hold no pointers. If it must grow, it
// doubles. The built-in append grows a long slice by only a quarter, and so touches five times its
// final size in fresh memory.
func Double[T any](s []T, n int) []T {
	var element T
	size := int(unsafe.Sizeof(element))
	switch capacity := 2*len(s) + n; {
	case len(s)+n <= cap(s):
		if cap(s)*size >= 2*HugePage {
			PopulateRange(unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), cap(s)*size), len(s)*size, (len(s)+n)*size)
		}
		return s
	case capacity*size < 2*HugePage:
		return append(make([]T, 0, capacity), s...)
	default:
		memory := Uncleared[byte](capacity * size)
		PopulateRange(memory, 0, (len(s)+n)*size)
		return append(unsafe.Slice((*T)(unsafe.Pointer(&memory[0])), capacity)[:0], s...)
	}
}

// PopulateRange populates the huge pages that start in [from, to). It serves an array that is being
// filled, for huge pages are much quicker to map than small ones.
func PopulateRange(memory []byte, from, to int) {
	if from < to && from+ToHugePage(memory[from:]) < to {
		Populate(memory[from:min(to+HugePage-1, len(memory))])
	}
}

// A Region reserves an array. Only the longest prefix that has been taken uses physical memory.
type Region[T Element] struct {
	array     []T
	populated int
}

// Take returns the first n elements, whose content is unspecified. If the array is too short, it is
// replaced by one of the given capacity. The error is that of the context.
func (r *Region[T]) Take(ctx context.Context, threads, n, capacity int) ([]T, error) {
	if n > len(r.array) {
		*r = Region[T]{} // The old array can be collected before the new one is made.
		r.array = Uncleared[T](max(n, capacity))
	}
	if n > r.populated {
		// The previous call ended partway through a huge page, so that range still has small pages.
		if err := PopulateOn(ctx, threads, r.array[max(r.populated-HugePage/sizeOf[T](), 0):n]); err != nil {
			return nil, err
		}
		r.populated = n
	}
	return r.array[:n], nil
}
