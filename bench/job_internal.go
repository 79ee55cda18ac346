//go:build !othercommit

package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"

	"github.com/ixstore/ixstore/internal/mem"
	"github.com/ixstore/ixstore/internal/suffixsort"
)

// internalJobs need more than the first release's public API, so they may not compile in another
// commit. That commit's own bench runs them for it.
var internalJobs = map[string]plainJob{
	"sort":   sortJob,
	"lines":  linesJob,
	"ranks":  ranksJob,
	"preads": preadsJob,

	"serve-empty":  emptyHandlerJob,
	"serve-count":  serveCountJob,
	"serve-batch":  serveBatchJob,
	"serve-filter": serveFilterJob,
}

func sortJob(ctx context.Context, j job) (workload, error) {
	f, err := os.Open(j.Input)
	if err != nil {
		return workload{}, err
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil {
		return workload{}, err
	}
	// The text ends with a separator, whose suffix sorts first. divsufsort has none.
	n := int(info.Size())
	text := mem.Large[uint8](n + 1 + suffixsort.Padding)[:n+1]
	var sorter suffixsort.Sorter
	_, err = f.ReadAt(text[:n], 0)
	if err != nil {
		return workload{}, err
	}
	var sa []int32
	run := func() error {
		counts := make([]int, 256)
		for _, symbol := range text {
			counts[symbol]++
		}
		result, err := sorter.Sort(ctx, suffixsort.Wrap(text), counts, suffixsort.Options{Threads: 1})
		sa = result.SuffixArray()
		return err
	}
	answers := func(w *bufio.Writer) {
		// The hashes are those of peers/divsufsort.cpp.
		const block = 1 << 16
		for row := 0; row < n; row += block {
			hash := uint64(14695981039346656037)
			for _, start := range sa[1+row : 1+min(row+block, n)] {
				hash = hashWord(hash, uint64(start))
			}
			fmt.Fprintf(w, "%d\t%d\n", row, hash)
		}
	}
	return workload{run, answers}, nil
}

// linesJob reads random cache lines of a buffer as large as the store. No read
// waits for another, and each is prefetched a block ahead.
func linesJob(_ context.Context, j job) (workload, error) {
	const lineWords = 8
	const block = 64
	size, err := diskBytes(j.Store)
	if err != nil {
		return workload{}, err
	}
	words := mem.Large[uint64](int(size / 8))
	for i := range words {
		words[i] = 1 // untouched pages would all be one page of zeros
	}
	random := rand.New(rand.NewPCG(1, 2))
	places := make([]int32, j.Reads)
	for i := range places {
		places[i] = int32(random.IntN(len(words)/lineWords) * lineWords)
	}
	return workload{run: func() error {
		var sum uint64
		var due []int32
		for next := range slices.Chunk(places, block) {
			mem.Prefetch(words, next, 0)
			sum += sumAt(words, due)
			due = next
		}
		sum += sumAt(words, due)
		if sum != uint64(len(places)) {
			return errors.New("not every line was read")
		}
		return nil
	}}, nil
}

func sumAt(words []uint64, places []int32) (sum uint64) {
	for _, at := range places {
		sum += words[at]
	}
	return sum
}
