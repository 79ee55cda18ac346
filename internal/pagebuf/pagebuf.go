// Package pagebuf recycles the buffers of encoded pages.
//
// Writing a segment encodes thousands of pages, each of which is garbage once it is stored. Beside the
// large arrays of a sort the garbage collector runs rarely, so that garbage would add a fifth to the
// peak memory. The encoders therefore take their buffers from here, and the writer gives them back.
package pagebuf

import "sync"

// The buffers that are recycled hold a page of 65,536 rows with 8 bits for each, and its counts.
const leastRecycled, recycledCap = 4 << 10, 72 << 10

var recycled = sync.Pool{New: func() any { return new([recycledCap]byte) }}

// New returns an empty slice with at least the given capacity. Passing it to [Recycle] is optional.
func New(capacity int) []byte {
	if capacity < leastRecycled || capacity > recycledCap {
		return make([]byte, 0, capacity)
	}
	return recycled.Get().(*[recycledCap]byte)[:0]
}

// Recycle takes a slice to which nothing refers any more.
func Recycle(b []byte) {
	if cap(b) == recycledCap {
		recycled.Put((*[recycledCap]byte)(b[:recycledCap]))
	}
}
