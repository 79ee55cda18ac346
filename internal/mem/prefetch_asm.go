//go:build (amd64 || arm64) && !purego

package mem

import "unsafe"

//go:noescape
func prefetch(base unsafe.Pointer, size uintptr, indexes []int32, down uint)

//go:noescape
func prefetchPacked(base *byte, width uintptr, indexes []int32, distance int)
