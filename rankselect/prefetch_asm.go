//go:build (amd64 || arm64) && !purego

package rankselect

// Prefetch starts loading each address. An invalid one is harmless.
//
//go:noescape
func Prefetch(addresses []uintptr)
