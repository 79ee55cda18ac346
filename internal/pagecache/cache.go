// Package pagecache keeps the decoded pages of a store in memory.
package pagecache

import (
	"sync"
	"sync/atomic"

	"github.com/ixstore/ixstore/codec"
)

// A Cache holds decoded pages within a byte budget. Each store has one, which
// its searchers and its writer share through a [Table] for each part. The caches
// of several stores may share one budget: see [Cache.Sibling].
//
// A hit is one atomic load and writes nothing, not even a reference bit. The
// CLOCK hand learns what is in use by hiding a page: it clears the page's slot
// but keeps the page. The next reader takes the slow path and puts it back; a
// page that is still hidden when the hand returns is evicted. The garbage
// collector keeps an evicted page valid for those who still read it.
type Cache struct {
	*pool
	lookups, reads atomic.Int64
	shared         map[TableID]*sharedTable // under pool.mu
}

// A pool is the memory of a cache and its siblings.
type pool struct {
	mu       sync.Mutex
	budget   int64
	reserved int64
	used     int64
	ring     []residentPage
	hand     int
}

// pageOwner is a [Table] of any page type. The cache's lock is held.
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
func New(budget int64) *Cache {
	return &Cache{pool: &pool{budget: budget}, shared: map[TableID]*sharedTable{}}
}

// Sibling returns a cache for another store. It has its own tables and counters,
// and its pages compete with those of c for the same bytes.
func (c *Cache) Sibling() *Cache {
	return &Cache{pool: c.pool, shared: map[TableID]*sharedTable{}}
}

// Stats returns the cache's counters.
func (c *Cache) Stats() Stats {
	c.mu.Lock()
	defer c.mu.Unlock()
	return Stats{Lookups: c.lookups.Load(), Reads: c.reads.Load(), Bytes: c.used, Capacity: c.capacity()}
}

// Count adds to the counters. Readers report in bulk, which keeps the counting
// off the hit path.
func (c *Cache) Count(lookups, reads int) {
	c.lookups.Add(int64(lookups))
	if reads != 0 {
		c.reads.Add(int64(reads))
	}
}

// Capacity returns the bytes that pages may take now.
func (c *Cache) Capacity() int64 {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.capacity()
}

// Full reports whether more pages would soon evict others.
func (c *Cache) Full() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.used >= c.capacity()-c.capacity()/16
}

// capacity leaves readers a sixteenth of the budget whatever is reserved.
func (c *Cache) capacity() int64 { return max(c.budget-c.reserved, c.budget/16) }

// Reserve takes bytes out of the budget for another use, such as suffix
// sorting, and evicts pages to fit. A negative number gives them back.
func (c *Cache) Reserve(bytes int64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.reserved += bytes
	c.evict(0)
}

// Reserved returns what this cache and its siblings have reserved.
func (c *Cache) Reserved() int64 {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.reserved
}

// evict makes room for size bytes, as far as there are pages to evict.
func (c *Cache) evict(size int64) {
	for len(c.ring) > 0 && c.used+size > c.capacity() {
		if c.hand >= len(c.ring) {
			c.hand = 0
		}
		if p := c.ring[c.hand]; !p.owner.hide(p.page) {
			c.remove(c.hand)
		}
		c.hand++
	}
}

func (c *Cache) remove(i int) {
	p, last := c.ring[i], len(c.ring)-1
	p.owner.forget(p.page)
	c.used -= p.size
	c.ring[i], c.ring[last] = c.ring[last], residentPage{}
	c.ring = c.ring[:last]
}

// removeAll evicts the pages of the given tables.
func (c *Cache) removeAll(owners map[pageOwner]bool) {
	for i := len(c.ring) - 1; i >= 0 && len(owners) > 0; i-- {
		if owners[c.ring[i].owner] {
			c.remove(i)
		}
	}
}

// Close frees the pages of a store that is closed, for its siblings to use.
func (c *Cache) Close() {
	c.mu.Lock()
	defer c.mu.Unlock()
	gone := map[pageOwner]bool{}
	for _, t := range c.shared {
		gone[t.table] = true
	}
	clear(c.shared)
	c.removeAll(gone)
}

// Retain frees the tables that nobody holds, except those of the objects that
// the catalog lists: a later snapshot may want these again.
func (c *Cache) Retain(catalog codec.Catalog) {
	live := map[codec.ObjectID]bool{}
	for _, id := range catalog.Objects() {
		live[id] = true
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	gone := map[pageOwner]bool{}
	for id, t := range c.shared {
		if t.holders == 0 && !live[id.Object] {
			gone[t.table] = true
			delete(c.shared, id)
		}
	}
	c.removeAll(gone)
}
