package suffixsort

import (
	"context"
	"math/bits"
	"slices"
	"unsafe"

	"github.com/ixstore/ixstore/internal/parallel"
)

const (
	// mostBucketBits keeps the counters of one thread within the processor's second-level cache.
	mostBucketBits = 18
	// leastBucketRows bounds the number of buckets for a short text.
	leastBucketRows = 128
)

// fillBuckets lists the LMS suffixes in j.lms, sorted by their first few symbols. It returns the
// buckets that have more than one suffix.
func (j *job) fillBuckets(ctx context.Context, sigma int) ([]group, error) {
	t := &j.text
	affordable := min(1<<mostBucketBits, 2*len(j.scratchOf(0)), t.len/leastBucketRows)
	depth := max((bits.Len(uint(affordable))-1)/int(t.width), 1)
	bucketBits := uint(depth) * t.width

	// Each thread lists and counts the suffixes of one stretch. Later its counters say where those go.
	// The lists lie in the second half of the rows.
	stretches := t.stretches(j.threads)
	counters, lists := make([][]int32, len(stretches)), make([][]int32, len(stretches))
	err := parallel.Each(ctx, j.threads, len(stretches), func(ctx context.Context, i int) error {
		counts := asInt32s(j.scratchOf(i))[:1<<bucketBits]
		clear(counts)
		list := j.rows[t.len/2+stretches[i].from/2:][:0]
		for positions := range t.lmsIn(stretches[i]) {
			t.countBuckets(counts, positions, depth)
			list = append(list, positions...)
			if ctx.Err() != nil {
				break
			}
		}
		counters[i], lists[i] = counts, list
		return ctx.Err()
	})
	if err != nil {
		return nil, err
	}
	buckets := j.placeBuckets(counters, depth, sigma)
	return buckets, parallel.Each(ctx, j.threads, len(stretches), func(ctx context.Context, i int) error {
		for positions := range slices.Chunk(lists[i], 1<<16) {
			if t.putInBuckets(j.lms, counters[i], positions, depth); ctx.Err() != nil {
				break
			}
		}
		return ctx.Err()
	})
}

// countBuckets counts some suffixes by their first symbols.
func (t Text) countBuckets(counts, positions []int32, depth int) {
	down := (64 - uint(depth)*t.width) & 63
	for _, p := range positions {
		counts[t.cutAtSeparator(t.window(int(p)))>>down]++
	}
}

// putInBuckets puts each of some suffixes before the others that its bucket has so far.
func (t Text) putInBuckets(lms, starts, positions []int32, depth int) {
	down := (64 - uint(depth)*t.width) & 63
	for _, p := range positions {
		start := &starts[t.cutAtSeparator(t.window(int(p)))>>down]
		*start--
		lms[*start] = p
	}
}

// placeBuckets replaces each count by the end of its thread's part of its bucket, and sets up the
// job's list of LMS suffixes. It returns the buckets that have more than one suffix.
func (j *job) placeBuckets(counters [][]int32, depth, sigma int) (buckets []group) {
	width := j.text.width
	j.starts = newBoundaries(j.text.len / 2)
	j.lmsFirst = make([]int32, sigma+1)
	var total int32
	for bucket := range sigma << (uint(depth-1) * width) {
		from := total
		for _, counts := range counters {
			total += counts[bucket]
			counts[bucket] = total
		}
		j.lmsFirst[bucket>>(uint(depth-1)*width)+1] = total
		if total > from {
			j.starts.add(from)
		}
		if total > from+1 {
			buckets = append(buckets, group{span: span{from, total}, depth: int32(depth), ended: bucket&(1<<width-1) == 0})
		}
	}
	j.lms = j.rows[:total]
	j.starts = j.starts.endAt(total)
	return buckets
}

// asInt32s returns the memory of some words as twice as many numbers.
func asInt32s(words []uint64) []int32 {
	return unsafe.Slice((*int32)(unsafe.Pointer(unsafe.SliceData(words))), 2*len(words))
}
