package suffixsort

import (
	"context"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/ixstore/ixstore/internal/keysort"
)

// Steps 2 and 3 both split a group by a key that they load for each of its suffixes: the next
// symbols, or the rank of a later suffix. This file has what the two share.

// A worker is one thread's memory for splitting groups.
type worker struct {
	*job
	ctx         context.Context
	keys, spare []uint64 // of equal length, which is that of the largest group that it can sort
	// keySymbols says how many symbols fit into a key beside an index of some bits. It saves a division.
	keySymbols  [32]uint8
	lineSymbols int32 // up to how many symbols past a prefetched position a key is in the cache
}

// mostWorkerKeys keeps the sorting of one group short enough for a prompt cancellation.
const mostWorkerKeys = 1 << 20

func (j *job) newWorker(ctx context.Context, thread int) *worker {
	memory := j.scratchOf(thread)
	size := min(len(memory)/2, mostWorkerKeys)
	w := &worker{job: j, ctx: ctx, keys: memory[:size], spare: memory[size:][:size]}
	w.lineSymbols = int32((lineBytes - 7) * 8 / j.text.width)
	for index := range w.keySymbols {
		w.keySymbols[index] = uint8(min(64-index, windowBits) / int(j.text.width))
	}
	return w
}

// indexBits returns how many low bits of a key are needed for the index of its suffix in a group.
func indexBits(groupLen int) uint { return uint(bits.Len(uint(groupLen - 1))) }

// sortByKeys sorts the suffixes from the given entry on, and starts a group wherever the key
// changes. Each key holds the index of its suffix in its low bits. The keys are left sorted.
func (w *worker) sortByKeys(from int32, keys []uint64) {
	keysort.Sort(keys, w.spare)
	suffixes := w.lms[from:][:len(keys)]
	unsorted := asInt32s(w.spare)[:len(keys)]
	copy(unsorted, suffixes)
	index := uint64(1)<<(indexBits(len(keys))&63) - 1
	last := keys[0]
	// Each round fills one word of the boundaries, for an atomic write is costly.
	for done := 0; done < len(keys); {
		first := int(from) + done
		n := min(len(keys)-done, 64-first&63)
		var changes uint64
		out := suffixes[done:][:n]
		for i, key := range keys[done:][:n] {
			out[i] = unsorted[key&index]
			changes |= uint64(bit(key^last > index)) << (i & 63)
			last = key
		}
		w.starts[first>>6].Or(changes << (first & 63))
		done += n
	}
}

// A keyLoader fills keys with one key for each of some suffixes, which may have their index in
// the low bits.
type keyLoader func(keys []uint64, suffixes []int32)

// partitionBlock is how many keys partition loads at once.
const partitionBlock = 1 << 7

// partition splits a group that is too large for the worker's memory, in place. The keys of entries
// [from, equal) are less than the pivot, those of [equal, greater) equal it, and those of
// [greater, to) are greater. Only the bits in mask count.
func (w *worker) partition(from, to int32, mask uint64, load keyLoader) (equal, greater int32, pivot uint64) {
	suffixes := w.lms[from:to]
	// The pivot affects only the speed. A random sample makes sure that no text is always slow.
	var sample [31]int32
	for i := range sample {
		sample[i] = suffixes[rand.IntN(len(suffixes))]
	}
	keys := w.keys[:len(sample)]
	load(keys, sample[:])
	slices.Sort(keys)
	pivot = keys[len(keys)/2] & mask

	for start := 0; start < len(suffixes) && w.ctx.Err() == nil; start += partitionBlock {
		keys = w.keys[:min(partitionBlock, len(suffixes)-start)]
		load(keys, suffixes[start:][:len(keys)])
		for i, key := range keys {
			// The suffix changes places with the first greater one and, if it is less, with the first equal one.
			suffix, isLess := suffixes[start+i], bit(key&mask < pivot)
			place := greater - (greater-equal)&-isLess
			suffixes[start+i] = suffixes[greater]
			suffixes[greater] = suffixes[place]
			suffixes[place] = suffix
			equal += isLess
			greater += bit(key&mask <= pivot)
		}
	}
	w.starts.add(from + equal)
	w.starts.add(from + greater)
	return from + equal, from + greater, pivot
}

// Random reads are prefetched in blocks of prefetchLen, which run prefetchAhead reads ahead.
const prefetchLen, prefetchAhead = 16, 48

// part returns the n elements from start on, as far as the slice has them.
func part(s []int32, start, n int) []int32 { return s[min(start, len(s)):min(start+n, len(s))] }

// A span is the entries [from, to) of the list of LMS suffixes.
type span struct{ from, to int32 }

// batchLen is about how many suffixes a batch has.
const batchLen = 128

// A batch is some consecutive groups. Most groups are small, so their data is prefetched for many at once.
type batch struct {
	groups   [batchLen / 2]span
	suffixes [batchLen + prefetchAhead]int32
}

// take finds the next groups of several suffixes that start in [from, limit). It returns them with
// their suffixes, of which a large group gives only the first prefetchAhead.
func (b *batch) take(lms []int32, starts boundaries, from, limit int32) (groups []span, suffixes []int32) {
	groups, n := b.groups[:0], 0
	for n < batchLen {
		first, end := starts.nextTied(from, limit)
		if first == end {
			break
		}
		groups, from = append(groups, span{first, end}), end
		// Copying a fixed number saves a mispredicted branch.
		if size := int(end - first); size <= 4 && first+4 <= limit {
			*(*[4]int32)(b.suffixes[n:]) = [4]int32(lms[first:])
			n += size
		} else {
			n += copy(b.suffixes[n:], lms[first:min(end, first+prefetchAhead)])
		}
	}
	return groups, b.suffixes[:n]
}
