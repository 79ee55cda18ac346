package sais

import (
	"slices"

	"github.com/ixstore/ixstore/internal/mem"
)

// Deep in the recursion most symbols occur once, so most suffixes are in order by
// their first symbol. Prefix doubling (Larsson and Sadakane) then touches only the
// others, where inducing would pass over all of them four times. It is given a
// linear amount of work, and on a repetitive text hands back to inducing.

// A run is the rows [from, to) of suffixes that are equal so far.
type run struct{ from, to int32 }

// maxRun is the longest run that is sorted, which bounds the cost of a row.
const maxRun = 1 << 18

// sortByDoubling sorts a text of names, and reports whether it has. It replaces each
// name by the first row of its run, which keeps the order of the suffixes. So if
// it fails, it leaves an equivalent text whose symbols are less than its length.
func (l *level[S]) sortByDoubling(ranks []int32, runs []run) bool {
	sa, buckets := l.sa, l.buckets
	l.resetBuckets(true)
	for start := 0; start < len(ranks) && !l.stopped(start); start += block {
		mem.Prefetch(buckets, window(ranks, start+2*block), 0)
		for i, name := range window(ranks, start) {
			buckets[name]--
			sa[buckets[name]] = int32(start + i)
		}
	}
	for start := 0; start < len(ranks) && !l.stopped(start); start += block {
		mem.Prefetch(buckets, window(ranks, start+2*block), 0)
		for i, name := range window(ranks, start) {
			ranks[start+i] = buckets[name]
		}
	}
	if l.ctx.Err() != nil {
		return false
	}
	for name, from := range buckets {
		to := int32(len(sa))
		if name+1 < len(buckets) {
			to = buckets[name+1]
		}
		if to-from > 1 {
			runs = append(runs, run{from, to})
		}
	}
	d := doubler{sa: sa, ranks: ranks, work: 4 * len(sa)}
	for d.depth = 1; len(runs) > 0; d.depth *= 2 {
		// The runs of the next round go behind those of this one.
		current := runs
		d.next = runs[len(runs):]
		for i, r := range current {
			if l.stopped(i) || !d.split(r, current[i+1:]) {
				return false
			}
		}
		runs = runs[:copy(runs[:len(d.next)], d.next)]
	}
	return true
}

type doubler struct {
	sa, ranks []int32
	depth     int32 // the suffixes of a run agree in so many symbols
	work      int   // rows that may still be sorted
	next      []run
	keys      []uint64
}

// split sorts a run by what follows its common symbols, and notes the runs that
// are left. It reports false if that would take too long.
func (d *doubler) split(r run, later []run) bool {
	const ahead = 12
	rows := d.sa[r.from:r.to]
	if d.work -= len(rows); d.work < 0 || len(rows) > maxRun {
		return false
	}
	if len(later) > ahead {
		mem.Prefetch(d.ranks[d.depth:], d.sa[later[ahead].from:later[ahead].to], 0)
	}
	d.keys = d.keys[:0]
	for _, p := range rows {
		key := uint64(p)
		if next := int(p) + int(d.depth); next < len(d.ranks) {
			key |= uint64(d.ranks[next]+1) << 32
		}
		d.keys = append(d.keys, key)
	}
	slices.Sort(d.keys)
	first := 0
	for i, key := range d.keys {
		rows[i], d.ranks[int32(key)] = int32(key), r.from+int32(first)
		if i+1 == len(rows) || d.keys[i+1]>>32 != key>>32 {
			if i > first {
				d.next = append(d.next, run{r.from + int32(first), r.from + int32(i+1)})
			}
			first = i + 1
		}
	}
	return true
}
