//go:build !amd64 || purego

package keysort

const smallLen = plainSmallLen

func partition(keys, _ []uint64, pivot uint64) int { return plainPartition(keys, pivot) }

func sortSmall(keys []uint64) { plainSortSmall(keys) }
