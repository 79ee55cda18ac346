package mem

import "sync"

// An Arena hands out small arrays from large ones, so that they lie in huge pages.
// The collector frees a large array only with all its parts, so an Arena suits
// what is dropped together. It is safe for concurrent use.
type Arena struct {
	// Limit is the most bytes that it hands out, give or take a huge page.
	Limit int64

	mu   sync.Mutex
	used int64
	free []uint64
	// populated is how many words at the start of free lie in huge pages.
	populated int
}

const (
	// arenaFrom is how much is handed out in the ordinary way first, so that one
	// cold search does not wait for a huge page to be cleared.
	arenaFrom  = 512 << 10
	arenaChunk = 32 << 20
)

// Words returns a zeroed array that starts at a cache line, or nil if the caller
// should make an ordinary one.
func (a *Arena) Words(n int) []uint64 {
	padded := (n + 7) &^ 7
	a.mu.Lock()
	defer a.mu.Unlock()
	a.used += 8 * int64(padded)
	if padded > len(a.free) && a.used > arenaFrom && a.used < a.Limit {
		a.free = Aligned[uint64](padded + int(min(3*a.used, arenaChunk, a.Limit-a.used)/8))
		a.free = a.free[:cap(a.free)]
		a.populated = 0
	}
	if padded > len(a.free) {
		return nil
	}
	for a.populated < padded {
		Populate(a.free[a.populated:][:HugePage/8])
		a.populated += HugePage / 8
	}
	words := a.free[:n:n]
	a.free = a.free[padded:]
	a.populated -= padded
	return words
}
