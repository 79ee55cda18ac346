//go:build !purego

package keysort

import "golang.org/x/sys/cpu"

var haveVectors = cpu.X86.HasAVX512F && cpu.X86.HasAVX512BW && cpu.X86.HasAVX512DQ && cpu.X86.HasBMI2 && cpu.X86.HasPOPCNT

// smallLen is the most keys that sortSmall takes.
var smallLen = func() int {
	if haveVectors {
		return 32 // four vectors
	}
	return plainSmallLen
}()

func partition(keys, spare []uint64, pivot uint64) int {
	if !haveVectors {
		return plainPartition(keys, pivot)
	}
	less := vectorPartition(keys, &spare[0], pivot)
	copy(keys[less:], spare)
	return less
}

func sortSmall(keys []uint64) {
	if haveVectors {
		vectorSortSmall(keys)
	} else {
		plainSortSmall(keys)
	}
}

// vectorPartition moves the keys that are less than the pivot to the front, and returns their
// number. The other keys go to rest, which has room for all keys.
//
//go:noescape
func vectorPartition(keys []uint64, rest *uint64, pivot uint64) int

// vectorSortSmall is plainSortSmall for up to 32 keys.
//
//go:noescape
func vectorSortSmall(keys []uint64)
