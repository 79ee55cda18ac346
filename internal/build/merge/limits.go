package merge

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/budget"
	"github.com/ixstore/ixstore/internal/build/write"
	"github.com/ixstore/ixstore/internal/part"
	"github.com/ixstore/ixstore/internal/segment"
)

// limits say what one merge has memory for.
type limits struct {
	budget.Merge
	settings codec.Settings
	// Any segment that this writer could have sorted may be a host.
	sortRows uint64
}

func limitsOf(work *write.Workspace) limits {
	return limits{Merge: work.Budget.Merge(work.TakenByOthers()), settings: work.Settings, sortRows: work.Budget.SortRows}
}

// pageBytes estimates the memory of a segment's rows in the pages of a host.
func (l limits) pageBytes(s codec.Segment) int64 {
	s.Unindexed = false       // It is sorted before it becomes a host.
	s.BWTMemory = [2]uint64{} // Interleaving may break up its runs.
	layout := codec.Layout{Settings: l.settings, Segment: s}
	return max(segment.ResidentBytes(layout, codec.PartBWT), segment.ResidentBytes(layout, codec.PartReverse))
}

// hostBytes adds a counter for each row.
func (l limits) hostBytes(s codec.Segment) int64 { return l.pageBytes(s) + 8*int64(gapWords(s.Rows)) }

func (l limits) canHost(s codec.Segment) bool {
	return s.Rows <= l.sortRows || l.hostBytes(s) <= l.HostBytes
}

// hostsFor returns about how many hosts a group would fill.
func (l limits) hostsFor(group []codec.Segment) uint64 {
	var bytes int64
	for _, s := range group {
		bytes += l.hostBytes(s)
	}
	return uint64(bytes/l.HostBytes + 1)
}

// openBytes is the memory for reading a segment's rows in order: a decoded page, its symbols
// and samples, and the buffers of one node.
func (l limits) openBytes(s codec.Segment) int64 {
	return 4*int64(min(s.Rows, l.settings.PageRows())) + 4*tapeBufferBytes
}

// toSortAgain says which segments of a group cannot be merged as they are. An unindexed one never can.
// At most one input may be too large to be a host. And dropping deleted rows takes memory and a walk
// through them.
func (l limits) toSortAgain(group []codec.Segment) []bool {
	largestFirst := make([]int, len(group))
	for i := range largestFirst {
		largestFirst[i] = i
	}
	slices.SortStableFunc(largestFirst, func(a, b int) int { return cmp.Compare(group[b].Rows, group[a].Rows) })

	// A step of a walk that misses the cache costs about as much as sorting so many rows.
	const rowsPerMiss = 64
	again := make([]bool, len(group))
	room := l.DropBytes
	hasLarge := false
	for _, i := range largestFirst {
		s := group[i]
		large := !l.canHost(s)
		dropBytes := 2*segment.RowSetBytes(s.Rows, s.Deleted) + runBytes*int64(min(s.Pieces, s.Deleted))
		again[i] = s.Unindexed || large && (hasLarge || s.Deleted > s.Rows/rowsPerMiss) || dropBytes > room
		if !again[i] {
			room -= dropBytes
			hasLarge = hasLarge || large
		}
	}
	return again
}

// scratchBytes estimates the scratch files for merging a group by interleaving.
func (l limits) scratchBytes(group []codec.Segment) uint64 {
	var rows, bytes uint64
	var openBytes int64
	for i, again := range l.toSortAgain(group) {
		rows += group[i].Rows
		openBytes += l.openBytes(group[i])
		if again {
			bytes += storedBytes(group[i]) + missingIndexBytes(l.settings, group[i])
		}
	}
	textBits := uint64(8) // for the copy of the text
	if l.settings.Alphabet == codec.Bytes {
		textBits = 16
	}
	// A row has a bit in each node above it.
	directionBits := l.hostsFor(group)/2 + uint64(bits.Len(uint(len(group))))
	directionBits += 32 / counterLimit // for the carries
	if openBytes > l.OpenBytes {
		directionBits += 16 + 64/uint64(l.settings.SampleRate) // for its spilled copy
	}
	if l.settings.NoText {
		textBits += 128 / uint64(l.settings.SampleRate) // for the anchors
	}
	return bytes + rows/8*(textBits+directionBits*uint64(len(part.Sides(l.settings))))
}
