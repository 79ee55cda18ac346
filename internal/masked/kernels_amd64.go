//go:build !purego

package masked

import "golang.org/x/sys/cpu"

var haveKernels = cpu.X86.HasAVX512BW && cpu.X86.HasAVX512VBMI2 && cpu.X86.HasBMI2 && cpu.X86.HasPOPCNT

// The kernels take a mask of at least one word, and trust the lengths of the symbols.

//go:noescape
func testKernel(mask []uint64, symbols *uint16, set *Set)

//go:noescape
func hasBitsKernel(mask []uint64, symbols *uint16, wanted uint16)

//go:noescape
func fillKernel(mask []uint64, dst *uint16, symbol uint16)

//go:noescape
func expandKernel(mask []uint64, dst, src *uint16)

//go:noescape
func compressKernel(mask []uint64, dst, src *uint16)
