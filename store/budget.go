package store

import (
	"fmt"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"github.com/pbnjay/memory"

	"github.com/ixstore/ixstore/internal/budget"
	"github.com/ixstore/ixstore/internal/pagecache"
)

// A Budget is memory that several stores share, through [Options.Budget]. Their
// cached pages, searches and writers together stay within it, and a store that is
// idle gives its pages up to those that are busy. It is safe for concurrent use,
// and needs no closing.
type Budget struct {
	bytes    int64
	pages    *pagecache.Cache // each store has a sibling of it
	searches *budget.Searches
	tables   *tablePool
}

// NewBudget returns a budget of so many bytes. Zero means half the memory of the
// machine or its container.
func NewBudget(bytes int64) (*Budget, error) {
	if bytes < 0 {
		return nil, fmt.Errorf("memory budget %d is negative", bytes)
	}
	if bytes == 0 {
		bytes = defaultMemory()
	}
	return &Budget{
		bytes:    bytes,
		pages:    pagecache.New(budget.Cache(bytes)),
		searches: budget.NewSearches(bytes),
		tables:   newTablePool(),
	}, nil
}

func defaultMemory() int64 {
	total := memory.TotalMemory()
	if limit, err := memlimit.FromCgroup(); err == nil && limit > 0 && (total == 0 || limit < total) {
		total = limit
	}
	if total == 0 {
		return 1 << 30
	}
	return int64(total / 2)
}
