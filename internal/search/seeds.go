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
	allowances []float64    // what each pattern has left
	sorted     []match.Seed // by pattern, and then by segment
	found      []match.Seed // the same, in the order of finding
}

// A tally sums up the seeds of a pattern.
type tally struct {
	rows      uint64
	unchecked uint64 // the rows that must be checked in the text
	overflow  bool   // some seeds were not kept
	first     int    // where its seeds start in sorted
	kept      int    // and how many they are
}

// of returns the seeds of pattern i.
func (table *seedTable) of(i int) []match.Seed {
	t := &table.tallies[i]
	return table.sorted[t.first : t.first+t.kept]
}

// findSeeds is phase 1. It fills the table with the seeds of all the job's patterns.
// In a job that counts, rows that are sure to be distinct hits are counted instead.
func (j *job) findSeeds(ctx context.Context, table *seedTable) error {
	table.found = table.found[:0]
	table.tallies = append(table.tallies[:0], make([]tally, j.patterns)...)
	table.allowances = table.allowances[:0]
	for i := range j.patterns {
		table.allowances = append(table.allowances, j.model.Allowance(j.batch.Profile(i).Cost))
	}
	seeding := j.newSeeding(table.allowances)
	seeding.MayTrim = true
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
	table.sortByPattern()
	return nil
}

// newSeeding returns a Seeding that lacks only its Add.
func (j *job) newSeeding(allowances []float64) *match.Seeding {
	s := &match.Seeding{Allowances: allowances, Model: j.model, Threads: j.threads, Counting: j.counts != nil}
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
	} else if j.counts != nil && j.batch.Profile(int(seed.Pattern)).Disjoint {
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

// sortByPattern is a counting sort, which keeps a pattern's seeds in order of segment.
func (table *seedTable) sortByPattern() {
	total := 0
	for i := range table.tallies {
		t := &table.tallies[i]
		t.first = total
		total += t.kept
		t.kept = 0
	}
	table.sorted = slices.Grow(table.sorted[:0], total)[:total]
	for _, seed := range table.found {
		t := &table.tallies[seed.Pattern]
		table.sorted[t.first+t.kept] = seed
		t.kept++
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
