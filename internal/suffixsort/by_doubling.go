package suffixsort

import (
	"context"
	"iter"
	"math/bits"
	"sync/atomic"

	"github.com/ixstore/ixstore/internal/parallel"
)

// Step 3 splits groups by ranks. The rank of an LMS suffix is the start of its group. If the suffixes
// of a group agree up to some later LMS position, they sort as the suffixes at that position do.
//
// The first round looks at the next LMS position. A group that splits there is a branch: copies of a
// repeat part ways in it. Any other group lies inside a repeat. Its suffixes all go on into one other
// group, and so on, until they reach a branch together. Such groups are the great majority, and they
// wait until the end, when one round sorts them by the final ranks in that branch.
//
// The branches are sorted by prefix doubling (Manber and Myers, 1993), with the ranks of all other
// suffixes erased. Before a round with reach r, tied suffixes agree up to the first position that
// has a rank and is at least r symbols on. Splitting by the ranks at that position doubles the
// reach.
//
// Ranks are written between rounds. So no thread reads a rank while another writes it.

type doubling struct {
	*job
	ranks ranks
	// known is the boundaries as they were when ranks were last written. A round splits these groups.
	// Entries that it must skip are marked as groups of one.
	known boundaries
}

// sortByDoubling is step 3.
func (j *job) sortByDoubling(ctx context.Context) error {
	if from, to := j.starts.nextTied(0, int32(len(j.lms))); from == to {
		return nil
	}
	d := &doubling{job: j, ranks: ranks(j.rows[len(j.rows)/2:]), known: make(boundaries, len(j.starts))}
	if err := d.rankAnew(ctx); err != nil {
		return err
	}
	if j.isPeriodic() {
		return j.sortByRecursion(ctx, d.ranks)
	}
	branches := make(boundaries, len(j.starts))
	if _, err := d.splitGroups(ctx, 1, branches); err != nil {
		return err
	}
	for i := range d.known {
		d.known[i].Store(^branches[i].Load())
	}
	if err := d.sortBranches(ctx); err != nil {
		return err
	}
	for i := range d.known {
		d.known[i].Store(j.starts[i].Load())
	}
	_, err := d.splitGroups(ctx, 1, nil)
	return err
}

func (d *doubling) sortBranches(ctx context.Context) error {
	if err := d.rankAnew(ctx); err != nil {
		return err
	}
	if err := d.ranks.link(ctx, d.job); err != nil {
		return err
	}
	for reach := 2; ; reach *= 2 { // LMS positions are at least two apart.
		tied, err := d.splitGroups(ctx, reach, nil)
		if err != nil || !tied {
			return err
		}
		if err := d.writeRanks(ctx); err != nil {
			return err
		}
	}
}

// rankAnew erases all ranks, and then ranks each group whose start is in d.starts but not in d.known.
func (d *doubling) rankAnew(ctx context.Context) error {
	if err := d.eachRange(ctx, len(d.ranks), d.ranks.clear); err != nil {
		return err
	}
	return d.writeRanks(ctx)
}

// writeRanks gives the suffixes of each new group their rank, which is the start of the group.
func (d *doubling) writeRanks(ctx context.Context) error {
	return parallel.Ranges(ctx, d.threads, len(d.starts), d.taskLen(len(d.lms))/64, func(_ context.Context, from, to int) error {
		batch := rankBatch{ranks: d.ranks}
		end := int32(len(d.lms))
		for i := from; i < to; i++ {
			word := d.starts[i].Load()
			added := word &^ d.known[i].Load()
			if added == 0 {
				continue
			}
			d.known[i].Or(word)
			// The last of these groups may go on into later words.
			last := int32(64*i + bits.Len64(added) - 1)
			if added == ^uint64(0) && last < end {
				batch.addSingles(d.lms[64*i:last], int32(64*i))
				added = 1 << 63
			}
			for ; added != 0; added &= added - 1 {
				if start := int32(64*i + bits.TrailingZeros64(added)); start < end {
					batch.addGroup(d.lms[start:d.starts.next(start+1)], start)
				}
			}
		}
		batch.flush()
		return nil
	})
}

// splitGroups is one round. It reports whether there was any group. Unless split is nil, it
// gets a bit for each entry of each group that has split.
func (d *doubling) splitGroups(ctx context.Context, reach int, split boundaries) (bool, error) {
	var tied atomic.Bool
	size := d.taskLen(len(d.lms)) / 8 // Groups are spread very unevenly.
	err := parallel.Share(ctx, d.threads, (len(d.lms)+size-1)/size, func(ctx context.Context, thread int, tasks iter.Seq[int]) error {
		s := splitter{worker: d.newWorker(ctx, thread), ranks: d.ranks, reach: reach, splitEntries: split}
		for task := range tasks {
			if s.splitRange(d.known, int32(task*size), int32(min((task+1)*size, len(d.lms)))) {
				tied.Store(true)
			}
		}
		return ctx.Err()
	})
	return tied.Load(), err
}

// A splitter is one thread of a round.
type splitter struct {
	*worker
	ranks        ranks
	reach        int
	splitEntries boundaries
}

// splitRange splits the groups that start in [from, limit), and reports whether there were any.
func (s *splitter) splitRange(starts boundaries, from, limit int32) (found bool) {
	var b batch
	var offsets [len(b.groups)]int32
	for from = starts.next(from); ; found = true {
		groups, suffixes := b.take(s.lms, starts, from, limit)
		if len(groups) == 0 {
			return found
		}
		// The first suffix of each group finds the offset. Only then can the others be prefetched.
		for i, g := range groups {
			offsets[i] = s.lms[g.from]
		}
		s.ranks.prefetch(offsets[:len(groups)], s.reach)
		targets := suffixes
		for i, g := range groups {
			offsets[i] = int32(s.ranks.nextLMS(int(offsets[i])+s.reach)) - offsets[i]
			n := min(g.to-g.from, prefetchAhead)
			for k := range targets[:n] {
				targets[k] += offsets[i]
			}
			targets = targets[n:]
		}
		s.ranks.prefetch(suffixes, 0)
		for i, g := range groups {
			s.split(g.from, g.to, offsets[i])
			if s.splitEntries != nil && s.starts.next(g.from+1) < g.to {
				s.splitEntries.addRange(g.from, g.to)
			}
			from = g.to
		}
	}
}

// split sorts a group by the ranks of the suffixes at an offset from its own.
func (s *splitter) split(from, to, offset int32) {
	for int(to-from) > len(s.keys) {
		equal, greater, _ := s.partition(from, to, rankMask, func(keys []uint64, suffixes []int32) {
			s.ranks.prefetch(part(suffixes, 0, prefetchAhead), int(offset))
			s.ranks.load(keys, suffixes, offset)
		})
		if s.ctx.Err() != nil {
			return
		}
		s.split(from, equal, offset)
		from = greater
	}
	keys := s.keys[:to-from]
	if len(keys) > 1 && s.ranks.load(keys, s.lms[from:to], offset) {
		s.sortByKeys(from, keys)
	}
}
