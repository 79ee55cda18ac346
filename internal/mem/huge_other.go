//go:build !linux

package mem

func makeHuge([]byte) {}
