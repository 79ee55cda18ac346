//go:build !amd64 || purego

package masked

// Without kernels, the functions below are never called.
var haveKernels = false

func testKernel([]uint64, *uint16, *Set)        {}
func hasBitsKernel([]uint64, *uint16, uint16)   {}
func fillKernel([]uint64, *uint16, uint16)      {}
func expandKernel([]uint64, *uint16, *uint16)   {}
func compressKernel([]uint64, *uint16, *uint16) {}
