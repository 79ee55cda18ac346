package suffixsort

import (
	"context"
	"math/bits"

	"github.com/ixstore/ixstore/internal/sais"
)

// In a text that is mostly a short period, or a word like Fibonacci's, nearly all LMS suffixes stay
// tied for about 20 rounds of doubling, in a few groups that threads cannot share. The ranks of the
// LMS suffixes, in the order of the text, then form a shorter text with few different symbols. SA-IS
// sorts that on one thread, but in linear time.

// hugeGroup is the size from which a group counts as a sign of such a text. A collection of
// similar genomes or documents has smaller groups, and doubling sorts it faster.
const hugeGroup = 1 << 12

// isPeriodic reports whether most LMS suffixes are in huge groups.
func (j *job) isPeriodic() bool {
	var inHugeGroups, emptyWords int
	for i := range j.starts {
		if j.starts[i].Load() == 0 {
			emptyWords++
			continue
		}
		if 64*emptyWords >= hugeGroup {
			inHugeGroups += 64 * emptyWords
		}
		emptyWords = 0
	}
	return inHugeGroups > len(j.lms)/2
}

// sortByRecursion takes the place of step 3. It overwrites the ranks.
func (j *job) sortByRecursion(ctx context.Context, r ranks) error {
	// The groups are numbered without gaps, which keeps the tables of SA-IS small.
	groupsBefore := make([]int32, len(j.starts)+1)
	for i := range j.starts {
		groupsBefore[i+1] = groupsBefore[i] + int32(bits.OnesCount64(j.starts[i].Load()))
	}
	n := 0
	for i, slot := range r {
		if slot >= 0 {
			rank := slot >> 1
			r[n] = groupsBefore[rank/64] + int32(bits.OnesCount64(j.starts[rank/64].Load()&(1<<(rank%64)-1)))
			n++
		}
		if i%(1<<20) == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
	}
	reduced, spare := r[:n], r[n:]
	if err := sais.Sort(ctx, reduced, j.lms, int(groupsBefore[len(j.starts)]), spare); err != nil {
		return err
	}

	positions := reduced
	for found := range j.text.lmsIn(j.text.stretches(1)[0]) {
		for _, position := range found {
			n--
			positions[n] = position
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
	}
	return j.eachRange(ctx, len(j.lms), func(from, to int) {
		for i := from; i < to; i++ {
			j.lms[i] = positions[j.lms[i]]
		}
	})
}
