package segment

import (
	"slices"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/backend"
	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/internal/budget"
	"github.com/ixstore/ixstore/internal/fm"
)

// This file answers what is in memory, and what could be.

// ResidentBytes estimates the memory that all pages of a BWT, the samples or the text
// take once they are decoded.
func ResidentBytes(s codec.Layout, part codec.Part) int64 {
	const pageOverhead = 512
	stored, pages := s.Bytes[part], s.Pages(part)
	switch {
	case pages == 0:
		return 0
	case part == codec.PartSamples:
		// A mark is a bit for each row, with a quarter more for ranking them.
		return int64(stored + s.Rows*5/32)
	case part == codec.PartText && (s.NoText || s.Alphabet == codec.DNA):
		return int64(stored + pageOverhead*pages)
	case part == codec.PartText:
		return int64(s.Rows)
	}
	// Digits take at least two bits a row, and more than they show if compressed.
	digits, tree := max(stored, s.Rows/4), uint64(pageOverhead)
	if s.Alphabet != codec.DNA {
		tree = 6 << 10
		if s.NoText {
			digits = max(digits, s.Rows*3/8)
		}
	}
	// The counts in the lines add a third to the digits.
	plain := digits*4/3 + tree*pages
	// Run-length pages take less, and only the writer knows how many there are.
	if recorded := s.BWTMemory[part-codec.PartBWT]; recorded > 0 {
		return int64(min(plain, recorded))
	}
	return int64(plain)
}

func (s *Segment) residentBytes(parts []codec.Part) (bytes int64) {
	for _, part := range parts {
		bytes += ResidentBytes(s.Layout, part)
	}
	return bytes
}

// Fits reports whether the given parts of the segment can be resident all at once.
func (s *Segment) Fits(parts ...codec.Part) bool {
	return s.residentBytes(parts) <= budget.Resident(s.set.cache.Capacity())
}

// Crowded reports whether the given parts of all segments do not fit the cache together,
// or are remote. Then it pays to search in batches as large as memory allows.
func (set *Set) Crowded(parts ...codec.Part) bool {
	bytes := int64(0)
	for _, s := range set.Segments {
		bytes += s.residentBytes(parts)
	}
	return set.remote || bytes > budget.Resident(set.cache.Capacity())
}

// Borrow takes memory from the cache, until giveBack, for a search that has less than it
// wants and whose largest phase reads the given parts of one segment.
func (set *Set) Borrow(has, want int64, parts ...codec.Part) (bytes int64, giveBack func()) {
	phase := int64(0)
	for _, s := range set.Segments {
		phase = max(phase, s.residentBytes(parts))
	}
	if want <= has || len(set.Segments) == 0 {
		return 0, func() {}
	}
	bytes = set.cache.Borrow(func(capacity int64) int64 {
		most := budget.Borrowed(capacity, phase, has)
		// Where both BWTs fit, the prefix table beside them must not push their pages out.
		if free := budget.Resident(capacity) - phase; free > 0 && slices.Contains(parts, codec.PartReverse) {
			most = min(most, max(free-2*set.Segments[0].PrefixBytes(), 0)/2)
		}
		return min(want-has, most)
	})
	return bytes, func() { set.cache.Reserve(-bytes) }
}

// BorrowForWalks takes memory from the cache, until giveBack, for walks through all of the
// segment. It takes none if the pages that they read fit.
func (s *Segment) BorrowForWalks() (bytes int64, giveBack func()) {
	if s.Fits(codec.PartBWT, codec.PartSamples) {
		return 0, func() {}
	}
	capacity := s.set.cache.Capacity()
	return s.set.Borrow(budget.Walks(capacity), budget.WideWalks(capacity), codec.PartBWT)
}

// PrefixBytes returns the most memory that a prefix table of the segment may take.
func (s *Segment) PrefixBytes() int64 {
	return budget.PrefixTable(s.set.cache.Capacity(), len(s.set.Segments), ResidentBytes(s.Layout, codec.PartBWT))
}

// MaxLanes returns how many walks one caller has memory for, if each has a state of so
// many bytes.
func (s *Segment) MaxLanes(stateBytes int) int {
	return int(min(budget.Walks(s.set.cache.Capacity())/int64(fm.LaneBytes+stateBytes), 1<<22))
}

// missing estimates from a sample how many of the pages are not in memory.
func (p *pages[T]) missing() float64 {
	const samples = 32
	seen, absent := 0, 0
	for i := 0; i < p.table.Len(); i += p.table.Len()/samples + 1 {
		seen++
		if !p.table.Resident(uint64(i)) {
			absent++
		}
	}
	return float64(p.table.Len()*absent) / float64(max(seen, 1))
}

// Missing estimates how many pages are not in memory, of those that locating
// reads and of the text.
func (set *Set) Missing() (index, text float64) {
	for _, s := range set.Segments {
		index += s.bwt[bidi.Left].missing() + s.samples.missing()
		text += s.text.missing()
	}
	return index, text
}

// Cold reports whether most pages of the first segment's BWT are not in memory.
func (set *Set) Cold() bool {
	bwt := &set.Segments[0].bwt[bidi.Left]
	return 2*bwt.missing() > float64(bwt.table.Len())
}

// ColdSamples reports whether most pages of the samples are not in memory.
func (s *Segment) ColdSamples() bool { return 2*s.samples.missing() > float64(s.samples.table.Len()) }

// Remote reports whether pages come over a network.
func (set *Set) Remote() bool { return set.remote }

// Remote reports whether pages come over a network.
func (s *Segment) Remote() bool { return s.set.remote }

// slow reports whether a read now waits for a disk or a network.
func (set *Set) slow() bool {
	source, ok := set.source.(backend.RunReader)
	return ok && source.Slow()
}
