package suffixsort

import (
	"cmp"
	"context"
	"slices"

	"github.com/ixstore/ixstore/internal/parallel"
)

// firstReach is about how many symbols step 2 compares. Two suffixes stay tied only if they agree up
// to and including their first LMS position that is at least this far from their start. A round of
// step 3 costs two cache misses for each suffix, while the next symbols are mostly in the cache already.
var firstReach int32 = 32

// A group is the entries [from, to) of the list of LMS suffixes, which agree in their first depth symbols.
type group struct {
	span
	depth    int32
	cachedTo int32 // the depth up to which its symbols have been prefetched
	// isDeepEnough has scanned the symbols before this offset, looking for an LMS position past
	// firstReach. If descended is set, one of them was less than the symbol before it.
	searched  int32
	descended bool
	ended     bool // a separator is among the symbols that agree
}

func (g group) len() int { return int(g.to - g.from) }

// sortBySymbols is step 2.
func (j *job) sortBySymbols(ctx context.Context, buckets []group) error {
	workers := make([]*worker, j.threads)
	for i := range workers {
		workers[i] = j.newWorker(ctx, i)
	}
	// The largest buckets are taken first, so that no thread is left alone with one at the end.
	slices.SortFunc(buckets, func(a, b group) int { return cmp.Compare(a.len(), b.len()) })
	return parallel.Drain(ctx, j.threads, buckets, func(thread int, g group, push func(group)) {
		if w := workers[thread]; g.len() > len(w.keys) && !g.ended {
			w.partitionBySymbols(g, push)
		} else {
			w.sortGroup(g)
		}
	})
}

// partitionBySymbols splits a group that is too large to sort, and leaves the parts to any thread.
func (w *worker) partitionBySymbols(g group, push func(group)) {
	if g.depth > firstReach && w.isDeepEnough(&g) {
		return
	}
	symbols := int(w.keySymbols[indexBits(partitionBlock)])
	mask := w.text.mask(symbols)
	equal, greater, pivot := w.partition(g.from, g.to, mask, func(keys []uint64, suffixes []int32) {
		w.fetchKeys(keys, suffixes, g.depth, mask)
	})
	parts := [3]group{g, g, g}
	parts[0].to = equal
	parts[1].from, parts[1].to = equal, greater
	parts[1].depth += int32(symbols)
	parts[1].ended = w.text.separatorsIn(pivot)&mask != 0
	parts[2].from = greater
	for _, part := range parts {
		if part.len() > 1 {
			push(part)
		}
	}
}

// cachedGroup is the most suffixes whose symbols stay in the processor's second-level cache from one
// round to the next, at two cache lines for each.
const cachedGroup = 1 << 11

// sortGroup sorts a group, and all groups into which it splits, until they are deep enough.
func (w *worker) sortGroup(g group) {
	if g.ended {
		w.sortByPosition(g.from, g.to)
		return
	}
	keys := w.keys[:g.len()]
	symbols := int(w.keySymbols[indexBits(len(keys))])
	mask := w.text.mask(symbols)
	for {
		if g.depth > firstReach && w.isDeepEnough(&g) {
			return
		}
		var differ, separators uint64
		if g.depth < g.cachedTo {
			differ, separators = w.text.loadKeys(keys, w.lms[g.from:g.to], 0, g.depth, mask)
		} else {
			differ, separators = w.fetchKeys(keys, w.lms[g.from:g.to], g.depth, mask)
			g.cachedTo = w.cachedTo(g)
		}
		g.depth += int32(symbols)
		if differ&mask == 0 && separators == 0 {
			continue
		}
		w.sortByKeys(g.from, keys)
		if separators != 0 {
			w.finishEnded(g.from, keys, mask)
		}
		break
	}
	if g.len() > cachedGroup {
		w.sortInBatches(g)
		return
	}
	for limit := g.to; ; g.from = g.to {
		if g.from, g.to = w.starts.nextTied(g.from, limit); g.from == limit {
			return
		}
		w.sortGroup(g)
	}
}

// cachedTo returns up to what depth the keys of a group are in the cache, once it has fetched some.
func (w *worker) cachedTo(g group) int32 {
	if g.len() > cachedGroup {
		return 0
	}
	return g.depth + w.lineSymbols
}

// sortInBatches sorts the groups into which a large group has split.
func (w *worker) sortInBatches(parent group) {
	var b batch
	for from := parent.from; ; {
		groups, suffixes := b.take(w.lms, w.starts, from, parent.to)
		if len(groups) == 0 {
			return
		}
		w.text.prefetch(suffixes, int(parent.depth), lineBytes)
		for _, entries := range groups {
			g := parent
			if g.span, from = entries, entries.to; g.len() <= prefetchAhead {
				g.cachedTo = w.cachedTo(g)
			}
			w.sortGroup(g)
		}
	}
}

const lineBytes = 64

// fetchKeys is loadKeys for symbols that are not in the cache.
func (w *worker) fetchKeys(keys []uint64, suffixes []int32, offset int32, mask uint64) (differ, separators uint64) {
	t, more := &w.text, 7
	if len(suffixes) <= cachedGroup {
		more = lineBytes
	}
	t.prefetch(part(suffixes, 0, prefetchAhead), int(offset), more)
	for start := 0; start < len(suffixes); start += prefetchLen {
		t.prefetch(part(suffixes, start+prefetchAhead, prefetchLen), int(offset), more)
		d, s := t.loadKeys(keys[start:], part(suffixes, start, prefetchLen), start, offset, mask)
		differ, separators = differ|d|(keys[start]^keys[0]), separators|s
	}
	return differ, separators
}

// loadKeys loads the symbols at an offset from each suffix, as far as they are in mask. The low bits
// of the keys count up from firstIndex. It returns the bits in which some keys differ, and the highest
// bit of each symbol at which some key has a separator.
func (t *Text) loadKeys(keys []uint64, suffixes []int32, firstIndex int, offset int32, mask uint64) (differ, separators uint64) {
	keys = keys[:len(suffixes)]
	first, nonzero := t.window(int(suffixes[0]+offset)), ^uint64(0)
	for i, suffix := range suffixes {
		key := t.window(int(suffix + offset))
		nonzero &= key&t.rest + t.rest | key
		differ |= key ^ first
		keys[i] = key&mask | uint64(firstIndex+i)
	}
	if separators = ^nonzero & t.highs & mask; separators != 0 {
		for i, key := range keys {
			keys[i] = t.cutAtSeparator(key)&mask | key&^mask
		}
	}
	return differ, separators
}

// finishEnded sorts each new group whose key has a separator.
func (w *worker) finishEnded(from int32, sortedKeys []uint64, mask uint64) {
	for start, limit := from, from+int32(len(sortedKeys)); ; {
		first, end := w.starts.nextTied(start, limit)
		if first == limit {
			return
		}
		if w.text.separatorsIn(sortedKeys[first-from])&mask != 0 {
			w.sortByPosition(first, end)
		}
		start = end
	}
}

// sortByPosition finishes suffixes that agree up to a separator.
func (w *worker) sortByPosition(from, to int32) {
	slices.Sort(w.lms[from:to])
	w.starts.addRange(from, to)
}

// isDeepEnough reports whether a group can be left to step 3, or the sort is cancelled. A position is
// known to be LMS once the symbols have fallen to it and have then risen.
func (w *worker) isDeepEnough(g *group) bool {
	suffix := int(w.lms[g.from])
	from := max(g.searched, firstReach)
	last := w.text.at(suffix + int(from) - 1)
	for offset := from; offset < g.depth; offset++ {
		symbol := w.text.at(suffix + int(offset))
		if g.descended && symbol > last {
			return true
		}
		g.descended = g.descended || symbol < last
		last = symbol
	}
	g.searched = g.depth
	return w.ctx.Err() != nil
}
