package command

import (
	"math"
	"runtime"
	"runtime/debug"

	"github.com/ixstore/ixstore/query"
)

// The library keeps to the budget of --memory. This file has what the command takes
// beside that. With the program's code, the process stays within 64 MiB of the budget.
const (
	// RuntimeMemory is what the Go heap may take beyond the budget, for buffers and garbage.
	RuntimeMemory = 24 << 20
	// searchMemory is the same for a search, which makes less garbage.
	searchMemory = 12 << 20
	// wideSearchMemory is the same if the store does not fit. It holds a wide batch too.
	wideSearchMemory = 32 << 20
	// ImportMemory is the budget of a store that is being imported. Its pages are
	// read once, so a cache would not help.
	ImportMemory = 8 << 20
)

// Files of patterns are read in batches.
const (
	// If the store fits the budget, a batch need only keep all threads busy. The next is
	// read meanwhile, and the two fit in searchMemory.
	BatchPatterns = 1 << 14
	batchBytes    = 4 << 20
	// batchShare makes them smaller under a small budget, where they would leave the
	// garbage collector no room.
	batchShare    = 16
	minBatchBytes = 32 << 10

	// If it does not, each batch reads the store again. So there is one at a time, which
	// takes the eighth of the budget that is there for a second search. Under a small
	// budget it is larger than that, and wideSearchMemory holds it.
	wideShare    = 8
	minWideBytes = 16 << 20
)

// A batchSize is the most that a batch may have.
type batchSize struct {
	patterns int
	bytes    int64
	alone    bool // the next is read only once it is done
}

// smallBatches returns the size of batches that take a share of the budget, if one is set.
func smallBatches(share int64) batchSize {
	budget := debug.SetMemoryLimit(-1) - searchMemory
	// The threads wait for each other at the end of a batch. So more threads get longer batches, if those
	// are still a small share of the budget.
	times := max(min(int64(runtime.GOMAXPROCS(0)/2), budget/(4*share*batchBytes)), 1)
	return batchSize{patterns: int(times) * BatchPatterns, bytes: times * min(max(budget/share, minBatchBytes), batchBytes)}
}

// wideBatches returns the size of batches for a store that does not fit a budget.
func wideBatches(budget int64) batchSize {
	return batchSize{patterns: math.MaxInt32, bytes: max(budget/wideShare, minWideBytes), alone: true}
}

// fitsBudget reports whether all pages of a store can be in memory at once. They take
// more room there than on disk, and have only a part of the budget.
func fitsBudget(info query.Info, budget int64) bool {
	stored := int64(0)
	for _, part := range info.Parts {
		stored += part.Bytes
	}
	return 2*stored <= budget
}

// limitHeap sets the heap's limit. Without --memory, a lower GOMEMLIMIT holds.
func (a *App) limitHeap(bytes int64) {
	if a.Memory == 0 {
		bytes = min(bytes, outerLimit)
	}
	debug.SetMemoryLimit(bytes)
}

// outerLimit is the heap's limit when the program starts.
var outerLimit = debug.SetMemoryLimit(-1)
