package search

import (
	"context"
	"slices"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/match"
	"github.com/ixstore/ixstore/internal/segment"
)

// Phase 2 turns the rows of seeds into positions in the text. It reads the forward BWT
// and the samples. The rows of many patterns go to the index together, because their
// walks then wait for memory, or for pages, at the same time.

// A positionTable is the output of phase 2, which phase 3 uses up in order.
type positionTable struct {
	// bySegment has the position of each row, in the order of patterns and seeds.
	bySegment [][]uint64
	taken     []int // how many of each segment's are used up
}

func (table *positionTable) reset(segments int) {
	table.bySegment = slices.Grow(table.bySegment[:0], segments)[:segments]
	for i := range table.bySegment {
		table.bySegment[i] = table.bySegment[i][:0]
	}
	table.taken = append(table.taken[:0], make([]int, segments)...)
}

// take returns the next n positions of a segment, which the caller may overwrite.
func (table *positionTable) take(segment int32, n uint64) []uint64 {
	from := table.taken[segment]
	table.taken[segment] += int(n)
	return table.bySegment[segment][from:table.taken[segment]]
}

// clone returns a table of the same positions, which goes on from here by itself.
func (table *positionTable) clone() *positionTable {
	return &positionTable{bySegment: table.bySegment, taken: slices.Clone(table.taken)}
}

// split returns a table from which patterns [from, to) take their positions, and moves
// past those.
func (table *positionTable) split(seeds *seedTable, routes []route, from, to int) *positionTable {
	part := table.clone()
	for i := from; i < to; i++ {
		if routes[i] != routeLocate {
			continue
		}
		for _, seed := range seeds.of(i) {
			table.take(seed.Segment, seed.Width)
		}
	}
	return part
}

// endOfRowBatch returns the end of the patterns, starting at from, whose rows are
// located together. Patterns that have no rows to locate make a batch of their own if
// they come first, so that their hits need not wait.
func (j *job) endOfRowBatch(seeds *seedTable, routes []route, from int) int {
	hasRows := func(i int) bool { return routes[i] == routeLocate && seeds.tallies[i].kept > 0 }
	to := from + 1
	if !hasRows(from) {
		for to < j.patterns && !hasRows(to) {
			to++
		}
		return to
	}
	most := j.call.rowsPerBatch()
	total := seeds.tallies[from].rows
	for ; to < j.patterns; to++ {
		if routes[to] != routeLocate {
			continue
		}
		total += seeds.tallies[to].rows
		if total > most {
			break
		}
	}
	return to
}

// locateSeeds is phase 2. It fills positions for those of patterns [from, to) that are
// on routeLocate. It may first join some of their seeds.
func (j *job) locateSeeds(ctx context.Context, seeds *seedTable, routes []route, from, to int, positions *positionTable) error {
	set := j.call.Set
	positions.reset(len(set.Segments))
	needsText := false
	for i := from; i < to; i++ {
		t := &seeds.tallies[i]
		if routes[i] != routeLocate {
			continue
		}
		needsText = needsText || t.unchecked > 0
		if t.kept > 1 && j.batch.Profile(i).RepeatsRows {
			seeds.joinOverlaps(i)
		}
		for _, seed := range seeds.of(i) {
			rows := positions.bySegment[seed.Segment]
			for row := seed.Lo; row < seed.Lo+seed.Width; row++ {
				rows = append(rows, row)
			}
			positions.bySegment[seed.Segment] = rows
		}
	}
	for number, rows := range positions.bySegment {
		if len(rows) == 0 {
			continue
		}
		seg := set.Segments[number]
		if err := j.locateRows(ctx, seg, rows); err != nil {
			return err
		}
		// More than a warm batch would leave the processor's cache before it is used.
		if needsText && set.Settings.Alphabet == codec.DNA && len(rows) <= warmRows {
			seg.PrefetchText(rows)
		}
	}
	return nil
}

// locateRows replaces rows by their positions, on all of the job's threads.
func (j *job) locateRows(ctx context.Context, seg *segment.Segment, rows []uint64) error {
	ix, err := seg.Index()
	if err != nil || len(rows) == 0 {
		return err
	}
	return ix.LocateInThreads(ctx, j.threads, rows)
}

// A candidate is the start of a hit that a located row suggests. Candidates sort by
// that start, and then by their seed's tag:
//
//	+------------------------+---------+
//	| start + bias (56 bits) | tag (8) |
//	+------------------------+---------+
type candidate = uint64

const (
	tagBits = 8
	// bias keeps a start that lies before the segment from being negative.
	bias = 1 << 20
)

// newCandidate takes the position of a string that lies at an offset in its pattern.
func newCandidate(position uint64, offset int32, tag match.Tag) candidate {
	return (position+bias-uint64(offset))<<tagBits | uint64(tag)
}

// possibleStarts returns the positions at which the hit of a candidate may start.
func possibleStarts(c candidate, p *match.Profile) (from, to uint64) {
	start := c >> tagBits
	from = max(start-uint64(p.Lead), bias) - bias
	to = max(start+uint64(p.Trail)+1, bias) - bias
	return from, to
}
