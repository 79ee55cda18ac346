// Package sais sorts the suffixes of a text of numbers in linear time, on one thread. Package
// suffixsort falls back on it for periodic texts, and explains the terms used here.
//
// The method is SA-IS (Nong, Zhang and Chan, 2009). The two passes that induce the order of all
// suffixes from sorted LMS suffixes can also start from unsorted ones. They then sort the
// substrings between LMS positions. Naming these substrings by rank gives a text of at
// most half the length, whose suffixes are sorted recursively.
//
// No array of types is kept. The sign bit of an entry says whether the current
// pass must skip it, and is set while the symbols that decide it are in cache.
// Each pass reads the text at random, so it prefetches a block ahead.
package sais

import "context"

// Sort fills sa, which is as long as text, with the suffix array of text. The symbols are less than
// sigma, and the end of the text is less than all symbols. Sort keeps its tables in spare if they fit.
func Sort(ctx context.Context, text, sa []int32, sigma int, spare []int32) error {
	if len(text) > 0 {
		newLevel(ctx, text, sa, sigma, spare).sort()
	}
	return ctx.Err()
}

// A level is one step of the recursion.
type level struct {
	ctx     context.Context // once it is done, every pass returns early
	text    []int32
	sa      []int32
	counts  []int32 // of each symbol; nil when there is no room to keep them
	buckets []int32 // where the next suffix that starts with each symbol goes
	spare   []int32 // memory that later levels may use
}

func newLevel(ctx context.Context, text, sa []int32, sigma int, spare []int32) *level {
	l := &level{ctx: ctx, text: text, sa: sa, spare: spare}
	switch {
	case sigma <= 1<<16:
		l.counts, l.buckets = make([]int32, sigma), make([]int32, sigma)
	case 2*sigma <= len(spare):
		l.counts, l.buckets, l.spare = spare[:sigma], spare[sigma:2*sigma], spare[2*sigma:]
	case sigma <= len(spare):
		l.buckets = spare[:sigma]
	default:
		l.buckets = make([]int32, sigma)
		l.spare = l.buckets
	}
	if l.counts != nil {
		l.count(l.counts)
	}
	return l
}

func (l *level) sort() {
	n := len(l.sa)
	m, names := l.reduce()
	if l.ctx.Err() != nil {
		return
	}
	sorted, reduced := l.sa[:m], l.sa[n-m:]
	if names < m {
		spare := l.sa[m : n-m]
		if len(l.spare) > len(spare) {
			spare = l.spare
		}
		newLevel(l.ctx, reduced, sorted, names, spare).sort()
	} else {
		for i, name := range reduced {
			sorted[name] = int32(i)
		}
	}
	if l.ctx.Err() != nil {
		return
	}
	l.placeSorted(m)
	l.induceL(true)
	l.induceS()
}

// reduce writes the names of the m LMS substrings, in text order, to the end
// of sa. The names are 0 to names-1.
func (l *level) reduce() (m, names int) {
	m = l.placeUnsorted()
	l.induceL(false)
	l.collectLMS(m)
	if l.ctx.Err() != nil {
		return 0, 0
	}
	return m, l.name(m)
}
