//go:build !(amd64 || arm64) || purego

package rankselect

func prefetch([]uintptr) {}
