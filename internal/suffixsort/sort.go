// Package suffixsort sorts the suffixes of a text on any number of threads.
//
// A suffix is of type S if it is smaller than the next one, and else of type L. An S suffix that
// follows an L suffix is an LMS suffix. About 3 in 10 suffixes of a real text are LMS suffixes, and
// their order determines that of all others (Nong, Zhang and Chan, 2009). The sort has four steps:
//
//  1. A counting sort puts the LMS suffixes into buckets by their first few symbols (buckets.go).
//  2. Threads take buckets and sort them by reading more symbols, to a depth of at least 32 (by_symbols.go).
//     That settles most of a genome or of prose.
//  3. Suffixes that are still tied lie in long repeats. They are sorted by the order of the suffixes
//     that follow them, with prefix doubling where copies of a repeat differ (by_doubling.go).
//     In a text that is mostly periodic, SA-IS sorts them instead (by_recursion.go).
//  4. Two passes induce the order of the other suffixes, and yield the BWT as they go (induce.go).
//
// Symbol 0 is a separator, and the text ends with one. Separators count as distinct symbols that
// sort by position, so no comparison reads past one. This package does not count them as LMS suffixes.
//
// Two LMS suffixes are at least two positions apart. So their list takes at most half of the
// suffix array, and step 3 keeps their ranks in the other half.
package suffixsort

import (
	"context"
	"errors"
	"math"

	"github.com/ixstore/ixstore/internal/mem"
	"github.com/ixstore/ixstore/internal/parallel"
)

// MaxLen is the length of the longest text that can be sorted.
const MaxLen = math.MaxInt32 - 1<<10

const (
	// The threads share one word of scratch memory for every rowsPerScratchWord rows, which are the
	// entries of the suffix array. With less memory, more buckets are too large for one thread's share
	// and must be partitioned first, and step 4 has shorter rounds.
	rowsPerScratchWord = 32
	// leastThreadWords is the least scratch memory of a thread. So a short text uses few threads,
	// and the memory does not grow with their number.
	leastThreadWords = 1 << 12
)

// A Sorter holds the memory for sorting, which is 4.25 bytes a symbol. A sort allocates about a
// quarter of a byte more for each symbol, or in rare periodic texts up to one byte. The zero Sorter is ready for use.
type Sorter struct {
	rows    mem.Region[int32]
	scratch mem.Region[uint64]
}

// Options say how to sort, and which positions the result keeps.
type Options struct {
	Threads int
	// The result has the position of a suffix if that is a multiple of SampleRate, if it is at
	// least KeepFrom, or if it follows a separator. The zero values keep all positions.
	SampleRate uint32
	KeepFrom   int
	// Capacity is the length of text to make room for, if the sorter needs new memory.
	Capacity int
}

// A job is the state of one sort.
type job struct {
	text    Text
	threads int
	rows    []int32
	scratch []uint64
	keep    keeper

	lms      []int32    // the start of rows: the positions of the LMS suffixes
	lmsFirst []int32    // for each symbol, and one more: the first entry of lms that starts with it
	starts   boundaries // of the groups of tied suffixes in lms
}

// Sort sorts the suffixes of a text. Counts says how often each symbol occurs in it, and has at
// most 1,024 elements. The result is valid until the next call.
func (s *Sorter) Sort(ctx context.Context, text Text, counts []int, opts Options) (Result, error) {
	n := text.len
	switch {
	case n > MaxLen:
		return Result{}, errors.New("suffixsort: the text is too long")
	case n == 0:
		return Result{}, nil
	case text.at(n-1) != 0:
		return Result{}, errors.New("suffixsort: the text does not end with a separator")
	}
	rows, err := s.rows.Take(ctx, opts.Threads, n, opts.Capacity)
	if err != nil {
		return Result{}, err
	}
	scratch, err := s.scratch.Take(ctx, opts.Threads, max(n/rowsPerScratchWord, leastThreadWords), opts.Capacity/rowsPerScratchWord)
	if err != nil {
		return Result{}, err
	}
	threads := min(max(opts.Threads, 1), len(scratch)/leastThreadWords)
	j := &job{text: text, threads: threads, rows: rows, scratch: scratch, keep: newKeeper(opts)}
	return Result{text: text, rows: j.rows}, j.run(ctx, counts)
}

func (j *job) run(ctx context.Context, counts []int) error {
	buckets, err := j.fillBuckets(ctx, len(counts))
	if err != nil {
		return err
	}
	if err := j.sortBySymbols(ctx, buckets); err != nil {
		return err
	}
	if err := j.sortByDoubling(ctx); err != nil {
		return err
	}
	return j.induce(ctx, counts)
}

// scratchOf returns one thread's share of the scratch memory.
func (j *job) scratchOf(thread int) []uint64 {
	size := len(j.scratch) / j.threads
	return j.scratch[thread*size:][:size:size]
}

// taskLen returns the size of the tasks into which a pass over n items is cut. There are several
// for each thread, which evens out their load, and each is short enough for a prompt cancellation.
func (j *job) taskLen(n int) int { return min(n/(8*j.threads), 1<<20)&^63 + 64 }

// eachRange shares a pass over n items among the threads, in ranges of taskLen(n).
func (j *job) eachRange(ctx context.Context, n int, work func(from, to int)) error {
	return parallel.Ranges(ctx, j.threads, n, j.taskLen(n), func(_ context.Context, from, to int) error {
		work(from, to)
		return nil
	})
}

// bit returns 1 for true. The compiler makes it free of branches.
func bit(b bool) int32 {
	if b {
		return 1
	}
	return 0
}
