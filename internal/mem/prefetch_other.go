//go:build !(amd64 || arm64) || purego

package mem

import "unsafe"

func prefetch(unsafe.Pointer, uintptr, []int32, uint) {}

func prefetchPacked(*byte, uintptr, []int32, int) {}
