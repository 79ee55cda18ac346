//go:build !amd64 || purego

package sieve

const hasKernel = false

// firstPassing is never called here: see [Sieve.indexPlainly].
func firstPassing(_ []byte, starts int, _ []probe, _ bool) int { return starts }
