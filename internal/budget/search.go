package budget

import "sync"

// Searches is the part of a budget that holds the seeds, rows and hits of running
// searches. It is safe for concurrent use.
//
// A search never waits for memory. Its caller may be slow to take hits, or start
// another search between two of them, so waiting could last for good. Instead each
// search gets less than the one before, and works in smaller batches.
type Searches struct {
	mu      sync.Mutex
	free    int64
	running int64
}

// NewSearches returns the part of a budget that the cache leaves.
func NewSearches(total int64) *Searches { return &Searches{free: total - Cache(total)} }

// Begin returns the bytes that one more search may hold until [Searches.End].
//
// A lone search gets half of the memory, the second a sixth, and the k-th
// 1/(k(k+1)), which never adds up to the whole. As searches come and go, their
// shares even out.
func (s *Searches) Begin() (bytes int64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.running++
	bytes = s.free / (s.running + 1)
	s.free -= bytes
	return bytes
}

// End takes back what Begin gave.
func (s *Searches) End(bytes int64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.running--
	s.free += bytes
}
