// Package pagecache keeps the decoded pages of a store in memory.
//
// A resident page is one atomic load away, in a slot of its [Table], and a hit writes
// nothing. There are two kinds of page, which share one budget:
//
//   - The pages of the BWTs, the samples and the text are large, many, and cheap to
//     read again. What costs is fresh memory for each. They live in frames that the
//     cache uses again and again (frames.go), so a reader needs a [Hold] while it
//     looks at one.
//   - All others are ordinary values that readers may keep (values.go). The garbage
//     collector frees them once they are evicted.
package pagecache

import (
	"sync"
	"sync/atomic"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/budget"
)

// A Cache holds decoded pages within a byte budget. Each store has one, which
// its searchers and its writer share through a [Table] for each part. The caches
// of several stores may share one budget: see [Cache.Sibling].
type Cache struct {
	pool           *pool
	lookups, reads atomic.Int64
	shared         map[TableID]*sharedTable // under pool.mu
}

// A pool is the memory of a cache and its siblings.
type pool struct {
	// readers is held for reading by whoever looks at a resident frame. They never
	// take mu meanwhile.
	readers sync.RWMutex
	// capacity is what the pages may take now. It changes under mu.
	capacity atomic.Int64

	mu       sync.Mutex
	budget   int64
	reserved atomic.Int64 // changed under mu; a writer reads it for each document
	frames   frames
	values   values
}

// pageOwner is a [Table] of any page type. The pool's lock is held.
type pageOwner interface {
	// hide clears a page's slot and reports whether it was set.
	hide(page uint64) bool
	forget(page uint64)
}

type residentPage struct {
	owner pageOwner
	page  uint64
	size  int64
}

// residentOverhead is about what the cache's own records of a page take.
const residentOverhead = 96

// Stats describes a [Cache] since it was made.
type Stats struct {
	Lookups, Reads  int64 // as counted by [Cache.Count]
	Bytes, Capacity int64 // what the pages take, and may take
}

// New returns an empty cache with a budget in bytes.
func New(bytes int64) *Cache {
	p := &pool{budget: bytes}
	p.capacity.Store(bytes)
	p.frames.earned.Store(freeAllowance)
	return &Cache{pool: p, shared: map[TableID]*sharedTable{}}
}

// Sibling returns a cache for another store. It has its own tables and counters,
// and its pages compete with those of c for the same bytes.
func (c *Cache) Sibling() *Cache {
	return &Cache{pool: c.pool, shared: map[TableID]*sharedTable{}}
}

// Stats returns the cache's counters.
func (c *Cache) Stats() Stats {
	p := c.pool
	p.mu.Lock()
	defer p.mu.Unlock()
	return Stats{Lookups: c.lookups.Load(), Reads: c.reads.Load(), Bytes: p.values.bytes + p.frames.pageBytes(), Capacity: c.Capacity()}
}

// Count adds to the counters. Readers report in bulk, which keeps the counting
// off the hit path.
func (c *Cache) Count(lookups, reads int) {
	c.lookups.Add(int64(lookups))
	if reads != 0 {
		c.reads.Add(int64(reads))
	}
}

// CountCall notes that a call of the public API begins. A cache that serves many grows sooner.
func (c *Cache) CountCall() {
	if calls := &c.pool.frames.calls; calls.Load() <= firstCalls {
		calls.Add(1)
	}
}

// Reads returns how many pages have been counted as read.
func (c *Cache) Reads() int64 { return c.reads.Load() }

// Capacity returns the bytes that pages may take now.
func (c *Cache) Capacity() int64 { return c.pool.capacity.Load() }

// Reserve takes bytes out of the budget for another use, such as suffix
// sorting, and evicts pages to fit. A negative number gives them back.
func (c *Cache) Reserve(bytes int64) {
	p := c.pool
	p.mu.Lock()
	defer p.mu.Unlock()
	p.reserve(bytes)
}

// Borrow is Reserve for a use that can do with less. It reserves up to want(capacity) bytes, as far
// as the cache can really give them up, and returns the number n that it got. The caller releases
// them with Reserve(-n).
func (c *Cache) Borrow(want func(capacity int64) int64) int64 {
	p := c.pool
	p.mu.Lock()
	defer p.mu.Unlock()
	capacity := p.capacity.Load()
	bytes := max(min(want(capacity), capacity-budget.LeastCache(p.budget)), 0)
	p.reserve(bytes)
	return bytes
}

func (p *pool) reserve(bytes int64) {
	reserved := p.reserved.Add(bytes)
	p.capacity.Store(max(p.budget-reserved, budget.LeastCache(p.budget)))
	p.shrink(0)
}

// Reserved returns what this cache and its siblings have reserved.
func (c *Cache) Reserved() int64 { return c.pool.reserved.Load() }

func (p *pool) used() int64 { return p.values.bytes + p.frames.bytes }

// shrink makes room for a value of so many bytes, as far as there is anything to evict.
// Values have a share that frames cannot take from them, for they are dearer to make.
func (p *pool) shrink(bytes int64) {
	capacity := p.capacity.Load()
	for p.used()+bytes > capacity {
		overShare := p.values.bytes+bytes > budget.CachedValues(capacity)
		switch {
		case len(p.values.ring) > 0 && (overShare || p.frames.bytes == 0):
			p.values.evictOne()
		case p.frames.bytes > 0:
			p.frames.dropOldestSlab()
		default:
			return
		}
	}
}

// removeAll evicts the pages of the given tables.
func (p *pool) removeAll(owners map[pageOwner]bool) {
	if len(owners) > 0 {
		p.values.removeAll(owners)
		p.frames.removeAll(owners)
	}
}

// Close frees the pages of a store that is closed, for its siblings to use.
func (c *Cache) Close() {
	c.pool.mu.Lock()
	defer c.pool.mu.Unlock()
	gone := map[pageOwner]bool{}
	for _, t := range c.shared {
		gone[t.table] = true
	}
	clear(c.shared)
	c.pool.removeAll(gone)
	c.pool.frames.dropEmptySlabs()
}

// Retain frees the tables that nobody holds, except those of the objects that
// the catalog lists: a later snapshot may want these again.
func (c *Cache) Retain(catalog codec.Catalog) {
	live := map[codec.ObjectID]bool{}
	for _, id := range catalog.Objects() {
		live[id] = true
	}
	c.pool.mu.Lock()
	defer c.pool.mu.Unlock()
	gone := map[pageOwner]bool{}
	for id, t := range c.shared {
		if t.holders == 0 && !live[id.Object] {
			gone[t.table] = true
			delete(c.shared, id)
		}
	}
	c.pool.removeAll(gone)
}
