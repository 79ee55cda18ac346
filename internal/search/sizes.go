package search

import (
	"slices"

	"github.com/ixstore/ixstore/internal/fm"
	"github.com/ixstore/ixstore/internal/match"
	"github.com/ixstore/ixstore/internal/segment"
)

// The sizes of all batches. While pages stay in the cache, a batch need only be large
// enough to hide the wait for memory. When they do not, each batch reads them again,
// so it is as large as the budget allows.

const (
	// warmPatterns is how many patterns make a job.
	warmPatterns = 256
	// warmRows is how many rows are located in one go.
	warmRows = 2048

	// warmCounted is how many patterns are counted by rank in one go.
	warmCounted = 2048

	// remoteSegments is how many segments in a bucket are searched at once. Each
	// step of a search waits for a reply there, so the waits must overlap.
	remoteSegments = 32

	// A task of a scan takes up to so many letters or stretches. One that must reach
	// the end of a document may list up to maxTaskStretches.
	leastTaskLetters = 1 << 19
	mostTaskLetters  = 1 << 22
	taskStretches    = 4096
	maxTaskStretches = 4 * taskStretches

	// warmQueries is how many queries are searched together for maximal matches, and
	// loneMatches how many matches of a lone query are located together.
	warmQueries = 1024
	loneMatches = 1024
)

// patternsPerBatch returns the size of a job, and so of phase 1. The patterns of a
// scan share its pass over the text, so there too more is better.
func (c *Call) patternsPerBatch(via Via) int {
	if via == ViaScan || c.wide {
		return max(c.Share.BatchPatterns(), warmPatterns)
	}
	return warmPatterns
}

// rowsPerBatch returns the size of phases 2 and 3. A single pattern may have more.
func (c *Call) rowsPerBatch() uint64 {
	if c.wide {
		return uint64(c.Share.LocatedRows())
	}
	return warmRows
}

// countedPerBatch returns how many of a call's patterns are counted by rank at once.
func (c *Call) countedPerBatch(patterns, strands int) int {
	most := max(c.Share.CountedStrings(countedBytes)/strands, warmCounted)
	if !c.wide {
		// Each thread has a batch of its own, and no share of the caller's.
		large := min(divideUp(patterns, c.Threads), most/2)
		sweeps := func(s *segment.Segment) bool { return fm.Sweeps(s.Layout, large*strands) }
		if slices.ContainsFunc(c.Set.Segments, sweeps) {
			return max(large, warmCounted)
		}
		return warmCounted
	}
	most += most / 8 // A little more is better than another batch.
	evenly := divideUp(patterns, max(divideUp(patterns, most), 1))
	return max(evenly, warmCounted)
}

// queriesPerBatch returns how many queries are searched together for maximal matches.
func (c *Call) queriesPerBatch(queries [][]byte, minLen int) int {
	fitting := c.Share.MaximalQueries(len(queries), match.TotalLen(queries), minLen)
	if c.wide {
		return min(fitting, c.Share.Seeds()/8) // A query takes about as much as eight seeds.
	}
	return min(fitting, warmQueries)
}

// lettersPerTask returns the size of a scan's tasks. The block of text at the border of
// two is read by both, so they are as large as leaves enough to share among threads.
func (c *Call) lettersPerTask() uint64 {
	const tasksPerThread = 64
	return min(max(c.Rows/uint64(c.Threads*tasksPerThread), leastTaskLetters), mostTaskLetters)
}

// divideUp returns how many parts of a size it takes to hold n things.
func divideUp(n, size int) int { return (n + size - 1) / size }
