package search

import (
	"cmp"
	"context"
	"slices"

	"github.com/ixstore/ixstore/internal/cost"
	"github.com/ixstore/ixstore/internal/match"
)

// Phase 1 asks the batch for its seeds in each segment. It reads the BWTs.
//
// Each pattern may spend as much time in the index as a scan for it would take. One
// whose rows already cost more than that is dropped at once. If the seeds do not fit
// in memory, the job sheds patterns. A lone one whose seeds do not is still searched, for the planner to know its rows.

// A seedTable is the output of phase 1.
type seedTable struct {
	tallies    []tally      // by pattern
	next       []int        // scratch memory of the sort
	allowances []float64    // what each pattern has left
	found      []match.Seed // in the end by pattern, and then by segment
}

// A tally sums up the seeds of a pattern.
type tally struct {
	rows      uint64
	unchecked uint64 // the rows that must be checked in the text
	overflow  bool   // some seeds were not kept
	first     int    // where its seeds start in found
	kept      int    // and how many they are
}

// of returns the seeds of pattern i.
func (table *seedTable) of(i int) []match.Seed {
	t := &table.tallies[i]
	return table.found[t.first : t.first+t.kept]
}

// usualSeeds is more seeds than most patterns have.
const usualSeeds = 32

// findSeeds is phase 1. It fills the table with the seeds of all the job's patterns.
// In a job that counts, rows that are sure to be distinct hits are counted instead.
func (j *job) findSeeds(ctx context.Context, table *seedTable) error {
	table.found = table.found[:0]
	if j.call.wide {
		// Growing by steps would leave several times as much garbage.
		table.found = slices.Grow(table.found, min(j.call.Share.Seeds(), usualSeeds*j.patterns))
	}
	table.tallies = append(table.tallies[:0], make([]tally, j.patterns)...)
	table.allowances = table.allowances[:0]
	for i := range j.patterns {
		table.allowances = append(table.allowances, j.model.Allowance(j.batch.Profile(i).Cost))
	}
	seeding := j.newSeeding(table.allowances)
	seeding.MayTrim = !j.call.Set.Partial()
	for number, seg := range j.call.Set.Segments {
		ix, err := seg.Index()
		if err != nil {
			return err
		}
		seeding.Add = func(seed match.Seed) error {
			seed.Segment = int32(number)
			return j.addSeed(table, seed)
		}
		if err := j.batch.FindSeeds(ctx, ix, seeding); err != nil {
			return err
		}
	}
	table.sortByPattern(len(j.call.Set.Segments))
	return nil
}

// newSeeding returns a Seeding that lacks only its Add.
func (j *job) newSeeding(allowances []float64) *match.Seeding {
	s := &match.Seeding{Allowances: allowances, Model: j.model, Threads: j.threads, Counting: j.counts != nil && !j.call.Set.Partial()}
	if j.call.wide {
		s.WaitingBytes = j.call.Share.WaitingBytes(j.threads)
	}
	return s
}

// addSeed tallies a seed, and keeps it if there is room.
func (j *job) addSeed(table *seedTable, seed match.Seed) error {
	for len(table.found) >= j.call.Share.Seeds() && j.patterns > 1 {
		j.shed(table)
	}
	if int(seed.Pattern) >= j.patterns {
		return nil
	}
	t := &table.tallies[seed.Pattern]
	if seed.Tag.Distance() == match.Unchecked {
		t.unchecked += seed.Width
	} else if j.counts != nil && j.batch.Profile(int(seed.Pattern)).Disjoint && !j.call.Set.Segments[seed.Segment].Partial() {
		live, err := j.call.Set.Segments[seed.Segment].Live(seed.Lo, seed.Width)
		j.counts[seed.Pattern] += int64(live)
		return err
	}
	t.rows += seed.Width
	if j.model.Locating(float64(t.rows)) > table.allowances[seed.Pattern] {
		table.allowances[seed.Pattern] = cost.Spent
	}
	share := j.call.Share
	if t.rows > uint64(share.LocatedRows()) || len(table.found) >= share.Seeds() {
		t.overflow = true
	}
	if !t.overflow {
		table.found = append(table.found, seed)
		t.kept++
	}
	return nil
}

// shed makes room in a full table. It leaves the last third of the job's patterns to
// the next job, which starts them again.
func (j *job) shed(table *seedTable) {
	kept := j.patterns * 2 / 3
	for i := kept; i < j.patterns; i++ {
		table.allowances[i] = cost.Spent
		table.tallies[i] = tally{}
		if j.counts != nil {
			j.counts[i] = 0
		}
	}
	j.patterns = kept
	table.found = slices.DeleteFunc(table.found, func(seed match.Seed) bool { return int(seed.Pattern) >= kept })
}

// sortByPattern is a counting sort in place. Each seed is swapped into the next free place
// among its pattern's.
func (table *seedTable) sortByPattern(segments int) {
	table.next = table.next[:0]
	total := 0
	for i := range table.tallies {
		table.tallies[i].first = total
		table.next = append(table.next, total)
		total += table.tallies[i].kept
	}
	bySegment := func(a, b match.Seed) int { return cmp.Compare(a.Segment, b.Segment) }
	for i := range table.tallies {
		end := table.tallies[i].first + table.tallies[i].kept
		for table.next[i] < end {
			at := table.next[i]
			home := &table.next[table.found[at].Pattern]
			table.found[at], table.found[*home] = table.found[*home], table.found[at]
			*home++
		}
		if segments > 1 {
			slices.SortFunc(table.of(i), bySegment)
		}
	}
}

// joinOverlaps joins the seeds of pattern i that say the same of rows that overlap or
// touch, so that no row is located twice for nothing.
func (table *seedTable) joinOverlaps(i int) {
	seeds := table.of(i)
	slices.SortFunc(seeds, func(a, b match.Seed) int {
		return cmp.Or(
			cmp.Compare(a.Segment, b.Segment),
			cmp.Compare(a.Tag, b.Tag),
			cmp.Compare(a.Offset, b.Offset),
			cmp.Compare(a.Lo, b.Lo),
		)
	})
	kept := 0
	for _, seed := range seeds {
		if kept > 0 {
			last := &seeds[kept-1]
			alike := seed.Segment == last.Segment && seed.Tag == last.Tag && seed.Offset == last.Offset
			if alike && seed.Lo <= last.Lo+last.Width {
				last.Width = max(last.Width, seed.Lo+seed.Width-last.Lo)
				continue
			}
		}
		seeds[kept] = seed
		kept++
	}
	table.tallies[i].kept = kept
}
