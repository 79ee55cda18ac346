//go:build !linux

package mem

func makeHuge([]byte, func(func([]byte))) {}

func discard([]byte) {}
