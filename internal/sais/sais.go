// Package sais sorts the suffixes of many texts in linear time.
//
// The method is SA-IS (Nong, Zhang and Chan, 2009). A suffix is of type S if it
// is smaller than the next one, and else of type L. An S suffix after an L
// suffix is an LMS suffix. Once the LMS suffixes are in order, one pass from the
// left induces the order of all L suffixes and one from the right that of all S
// suffixes. The same two passes, started from unsorted LMS suffixes, sort the
// substrings between them. Naming these substrings by rank gives a text of at
// most half the length, whose suffixes are sorted recursively.
//
// Symbol 0 is a separator. Separators count as distinct and sort by position
// (Louza, Gog and Telles, 2017), so their bucket is known beforehand: it is
// filled in directly, and whatever is induced into it is overwritten.
//
// Two shortcuts serve real texts, and give way to the plain method on others: the
// first level names its substrings by hashing (dictionary.go), and a level whose
// symbols are mostly distinct is sorted by prefix doubling (doubling.go).
//
// No array of types is kept. The sign bit of an entry says whether the current
// pass must skip it, and is set while the symbols that decide it are in cache.
// Each pass reads the text at random, so it prefetches a block ahead.
package sais

import (
	"context"
	"errors"
	"math"
)

// MaxLen is the length of the longest text that can be sorted.
const MaxLen = math.MaxInt32 - 1<<10

type symbol interface{ uint8 | uint16 | int32 }

// Sort fills sa, which is as long as text, with the suffix array of text.
// Symbols are less than sigma, and the text ends with a separator. Beyond sa it
// needs little memory on real texts, and two bytes a symbol at worst.
func Sort[S uint8 | uint16](ctx context.Context, text []S, sa []int32, sigma int) error {
	switch {
	case len(text) != len(sa) || len(text) > MaxLen:
		return errors.New("sais: the text is too long, or the suffix array is not of its length")
	case len(text) == 0:
		return nil
	case text[len(text)-1] != 0:
		return errors.New("sais: the text does not end with a separator")
	}
	l := newLevel(ctx, text, sa, sigma, nil)
	l.separators = int(l.counts[0])
	// Mapping fresh memory can take seconds, and must not happen inside one call of
	// clear or copy, which nothing interrupts.
	for i := 0; i < len(sa); i += 1024 {
		if sa[i] = 0; l.stopped(i) {
			return ctx.Err()
		}
	}
	l.sort()
	return ctx.Err()
}

// A level is one step of the recursion. Only the first has separators; the text
// of each later one is followed by a virtual symbol that is less than all.
type level[S symbol] struct {
	ctx        context.Context // once it is done, every pass returns early
	text       []S
	sa         []int32
	separators int
	counts     []int32 // of each symbol; nil when there is no room to keep them
	buckets    []int32 // where the next suffix that starts with each symbol goes
	spare      []int32 // memory that later levels may use
}

func newLevel[S symbol](ctx context.Context, text []S, sa []int32, sigma int, spare []int32) *level[S] {
	l := &level[S]{ctx: ctx, text: text, sa: sa, spare: spare}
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

func (l *level[S]) sort() {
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
		sortNames(l.ctx, reduced, sorted, names, spare)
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
	l.placeSeparators()
}

// sortNames sorts the suffixes of a reduced text, which it may change.
func sortNames(ctx context.Context, text, sa []int32, names int, spare []int32) {
	// A round has at most n-names runs, and two rounds are held at a time.
	if n := len(text); 2*names >= n && len(spare) >= names+4*(n-names) {
		runs, _ := carve[run](spare[names:], 2*(n-names))
		l := &level[int32]{ctx: ctx, text: text, sa: sa, buckets: spare[:names]}
		if l.sortByDoubling(text, runs[:0]) || ctx.Err() != nil {
			return
		}
		names = n
	}
	newLevel(ctx, text, sa, names, spare).sort()
}

// reduce writes the names of the m LMS substrings, in text order, to the end
// of sa. The names are 0 to names-1.
func (l *level[S]) reduce() (m, names int) {
	if m, names, ok := l.reduceByLookup(); ok {
		return m, names
	}
	m = l.placeUnsorted()
	l.induceL(false)
	l.collectLMS(m)
	if l.ctx.Err() != nil {
		return 0, 0
	}
	return m, l.name(m)
}
