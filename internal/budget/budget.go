// Package budget divides a store's memory budget among its uses. Every share is here,
// so that they can be seen to add up.
//
// At rest, the budget is the page cache and the memory of searches (search.go). A
// writer (write.go), and a search whose pages do not fit, borrow from the cache.
package budget

// Cache returns the bytes of a budget that hold decoded pages.
func Cache(total int64) int64 { return total / 4 * 3 }

// LeastCache returns what is left of a cache however much is borrowed from it, so that
// the borrower's own reading does not crawl.
func LeastCache(cache int64) int64 { return cache / 16 }

// CachedValues returns how much of a cache's capacity the pages of document tables, and
// other values, keep when it is full. The rest goes to the BWTs, samples and text.
func CachedValues(capacity int64) int64 { return capacity / 3 }

// Resident returns how much of a cache's capacity some parts may take and still count
// as fitting it. The rest is for other pages, and for what is lost at the ends of chunks.
func Resident(capacity int64) int64 { return capacity - capacity/16 }

// PrefixTable returns the most that one prefix table may take: half of what the
// segment's BWT leaves of its share of the cache. The shorter tables take a third more.
// Where the BWT leaves nothing, a small table still saves whole passes over its pages.
func PrefixTable(capacity int64, segments int, bwt int64) int64 {
	share := capacity / int64(segments+1)
	return max((share-bwt)/2, share/6)
}

// Borrowed returns how much of a cache's capacity a search may take for wider batches,
// if its largest phase reads so many bytes of pages. If those fit, they keep their room.
// If not, a batch twice as wide saves more reads than the same memory would as cache.
func Borrowed(capacity, phase int64) int64 {
	if phase <= Resident(capacity) {
		return min(Resident(capacity)-phase, capacity/4*3)
	}
	return capacity / 4 * 3
}

// Walks returns the memory for the lanes of one caller's walks, if their pages do not
// fit the cache.
func Walks(capacity int64) int64 { return capacity / 8 }
