//go:build (amd64 || arm64) && !purego

package rankselect

// prefetch starts loading each address. An invalid one is harmless.
//
//go:noescape
func prefetch(addresses []uintptr)
