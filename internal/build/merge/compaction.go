package merge

import (
	"slices"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/build/write"
)

// Compaction returns the groups that a compaction merges, and the symbols of the segments that it
// leaves as they are. With deferIndex it builds no missing index, so it merges only neighbours of one kind.
func Compaction(work *write.Workspace, segments []codec.Segment, deferIndex bool) (groups []Group, unchanged uint64) {
	for len(segments) > 0 {
		first := segments[0]
		n := neighboursToMerge(work, segments, deferIndex)
		staysUnindexed := deferIndex && first.Unindexed
		if n == 1 && first.Deleted == 0 && first.Format == codec.FormatVersion && first.Unindexed == staysUnindexed {
			unchanged += first.Symbols
		} else {
			groups = append(groups, Group{Segments: slices.Clone(segments[:n]), Unindexed: staysUnindexed})
		}
		segments = segments[n:]
	}
	return groups, unchanged
}

// Preliminaries returns smaller groups to merge first, if a group has so many segments that it would
// outgrow the budget. Each of their results still fits into memory as a host. So they do work that the
// whole group's merge would have done too, and only add the cost of writing their results.
func (g Group) Preliminaries(work *write.Workspace) (groups []Group) {
	if len(g.Segments) <= work.Budget.MergeInputs() {
		return nil
	}
	limits := limitsOf(work)
	for rest := g.Segments; len(rest) > 0; {
		n, bytes := 1, limits.hostBytes(rest[0])
		for ; n < min(len(rest), work.Budget.MergeInputs()); n++ {
			if bytes += limits.hostBytes(rest[n]); bytes > limits.HostBytes {
				break
			}
		}
		if n > 1 {
			groups = append(groups, Group{Segments: rest[:n:n], Unindexed: g.Unindexed})
		}
		rest = rest[n:]
	}
	return groups
}

// Indexing returns the groups that give every unindexed segment an index. The result also includes a
// group of indexed segments if the rules for tiers would merge one now. Otherwise a writer that
// indexes again and again would pile up segments.
func Indexing(work *write.Workspace, segments []codec.Segment) (groups []Group) {
	merging := false
	for len(segments) > 0 {
		n := neighboursToMerge(work, segments, true)
		if segments[0].Unindexed {
			groups = append(groups, Group{Segments: slices.Clone(segments[:n])})
		} else if !merging {
			due := NextInBackground(work, segments[:n])
			groups = append(groups, due...)
			merging = len(due) > 0
		}
		segments = segments[n:]
	}
	return groups
}

// neighboursToMerge counts the first segments that fit into one, and are of one kind if that is asked for.
func neighboursToMerge(work *write.Workspace, segments []codec.Segment, oneKind bool) int {
	rows := liveRows(segments[0])
	for n := 1; n < len(segments); n++ {
		rows += liveRows(segments[n])
		if rows > work.Budget.MergeRows || oneKind && segments[n].Unindexed != segments[0].Unindexed {
			return n
		}
	}
	return len(segments)
}
