package fm

import (
	"slices"
	"sync"

	"github.com/ixstore/ixstore/internal/bands"
	"github.com/ixstore/ixstore/internal/pagecache"
	"github.com/ixstore/ixstore/rankselect"
)

// A Session is one goroutine's use of an Index for one piece of work. It has the
// scratch memory, and tells the cache which pages belong together: a session never
// evicts the pages that it has read itself.
type Session struct {
	ix      *Index
	reading pagecache.Reading
	helpers int // threads that may help with banded work

	// Of the step at hand, by query:
	rows       []uint64
	symbols    []uint16
	ranks      [][4]uint64
	characters []rankselect.Character
	counts     []uint64
	missed     []int32 // the queries that no kernel has answered
	marked     []int32 // the walks that are at a marked row
	spanning   []int32 // the words that span pages, of which one is not resident
	groups     grouping

	// Of the searches and walks at hand:
	searches    []rankselect.Search
	stopped     []rankselect.Search
	rest        []int32
	found       []Rows
	walks       []rankselect.Walk
	bundles     [2][]bundle
	markWords   []*uint64
	addresses   []uintptr
	targets     []int32
	endRows     []uint64
	arrivals    []arrival
	lanes       []Lane[locating]
	searchBands bands.Queues[rankselect.Search]
	laneBands   bands.Queues[Lane[locating]]
}

var spareSessions = sync.Pool{New: func() any { return new(Session) }}

// Begin starts a session, which the caller must end.
func (ix *Index) Begin() *Session {
	s := spareSessions.Get().(*Session)
	s.ix = ix
	s.helpers = 0
	s.reading = ix.cache.Begin()
	return s
}

// End gives up the session's memory.
func (s *Session) End() {
	s.ix = nil
	spareSessions.Put(s)
}

// resize returns a slice of n elements of any value, in the memory of s if it can.
func resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }
