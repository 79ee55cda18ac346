//go:build !purego

package sieve

import "golang.org/x/sys/cpu"

var hasKernel = cpu.X86.HasAVX2

// firstPassing returns the first of so many starts that passes all probes, or their number,
// which must be a positive multiple of width.
//
//go:noescape
func firstPassing(text []byte, starts int, probes []probe, orHigh bool) int
