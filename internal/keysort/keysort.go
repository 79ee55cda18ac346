// Package keysort sorts distinct 64-bit keys. It is the inner loop of suffix sorting.
//
// It is a quicksort with no branch that depends on a key. The keys of a text are too skewed for a
// radix sort, and slices.Sort spends most of its time on mispredicted branches.
package keysort

import (
	"math/bits"
	"slices"
)

// Sort sorts keys, no two of which are equal. It overwrites spare, which is at least as long.
func Sort(keys, spare []uint64) {
	if len(keys) <= smallLen {
		sortSmall(keys)
		return
	}
	quicksort(keys, spare[:len(keys)], 2*bits.Len(uint(len(keys))))
}

// quicksort gives up after the given number of levels, which bounds the harm of bad pivots.
func quicksort(keys, spare []uint64, levels int) {
	for ; len(keys) > smallLen; levels-- {
		if levels == 0 {
			slices.Sort(keys)
			return
		}
		less := partition(keys, spare, choosePivot(keys))
		quicksort(keys[:less], spare, levels-1)
		keys = keys[less:]
	}
	sortSmall(keys)
}

// choosePivot returns a key that is neither the least nor the greatest.
func choosePivot(keys []uint64) uint64 {
	step := len(keys) / 9
	if step < 16 {
		return median(keys[step], keys[4*step], keys[8*step])
	}
	return median(
		median(keys[0], keys[3*step], keys[6*step]),
		median(keys[step], keys[4*step], keys[7*step]),
		median(keys[2*step], keys[5*step], keys[8*step]))
}

func median(a, b, c uint64) uint64 { return max(min(a, b), min(max(a, b), c)) }

// plainPartition moves the keys that are less than the pivot to the front, and returns their number.
func plainPartition(keys []uint64, pivot uint64) int {
	var less uint64
	for i, key := range keys {
		keys[i] = keys[less]
		keys[less] = key
		_, isLess := bits.Sub64(key, pivot, 0)
		less += isLess
	}
	return int(less)
}

// plainSmallLen is the most keys for plainSortSmall, whose time is quadratic.
const plainSmallLen = 12

// plainSortSmall finds the place of each key by counting the keys that are less.
func plainSortSmall(keys []uint64) {
	var memory [plainSmallLen]uint64
	unsorted := memory[:copy(memory[:], keys)]
	for _, key := range unsorted {
		var place uint64
		for _, other := range unsorted {
			_, isLess := bits.Sub64(other, key, 0)
			place += isLess
		}
		keys[place] = key
	}
}
