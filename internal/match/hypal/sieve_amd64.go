//go:build !purego

package hypal

import "golang.org/x/sys/cpu"

// kernels returns the sieves that this processor can run, fastest first.
func kernels() []sieve {
	var k []sieve
	if cpu.X86.HasAVX512F && cpu.X86.HasAVX512VBMI2 {
		k = append(k, sieveAVX512)
	}
	if cpu.X86.HasAVX2 {
		k = append(k, sieveAVX2)
	}
	return k
}

//go:noescape
func sieveAVX512(lo, hi, base *uint64, tests *test, n, blind, blocks int, out *block) int

//go:noescape
func sieveAVX2(lo, hi, base *uint64, tests *test, n, blind, blocks int, out *block) int
