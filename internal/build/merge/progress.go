package merge

import (
	"sync"

	"github.com/ixstore/ixstore/internal/build/write"
)

// These say about how long a row takes in each role, so that progress keeps an even pace.
const (
	hostRowCost   = 1
	guestRowCost  = 5
	outputRowCost = 3
)

// progress reports the cost of a merge as a share of its symbols.
type progress struct {
	work          *write.Workspace
	symbols, cost uint64 // in all

	mu             sync.Mutex
	done, reported uint64 // cost and symbols
}

func (p *progress) advance(cost uint64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.done += cost
	// The last symbol waits until the segment is finished.
	due := min(uint64(float64(p.done)/float64(p.cost)*float64(p.symbols)), max(p.symbols, 1)-1)
	if due > p.reported+p.symbols/10_000 {
		p.work.Report(due - p.reported)
		p.reported = due
	}
}

func (p *progress) finish() { p.work.Report(p.symbols - p.reported) }
