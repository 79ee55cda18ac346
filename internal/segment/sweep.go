package segment

import (
	"cmp"
	"context"
	"math/bits"
	"unsafe"

	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/rankselect"
)

// When the BWT does not fit the cache, reading pages is all that costs. So each
// search waits in a queue at the page that it needs next, and a sweep reads the
// pages in order and steps all who wait there. Half of them move to a page that
// is still to come, so a sweep does two steps of every search.

// A waiter is a search in a queue.
type waiter struct {
	Rows
	search
	// ahead has its next letters, the first in the low bits, because going back
	// to the pattern for each would miss the processor's cache.
	ahead uint64
}

// A bundle is part of a queue. Bundles are numbered from 1.
type bundle struct {
	n, next int32
	waiters [bundleLen]waiter
}

const bundleLen = 16

type queues struct {
	heads   []int32 // by page
	bundles []bundle
	free    int32
}

// push returns the place for one more waiter at a page. The bundles have room for
// all there can be, and so never move.
func (q *queues) push(page uint64) *waiter {
	b := &q.bundles[q.heads[page]]
	if b.n == bundleLen {
		fresh := q.free
		if fresh == 0 {
			fresh, q.bundles = int32(len(q.bundles)), q.bundles[:len(q.bundles)+1]
		}
		b = &q.bundles[fresh]
		q.free, b.n, b.next, q.heads[page] = b.next, 0, q.heads[page], fresh
	}
	b.n++
	return &b.waiters[b.n-1]
}

// drain calls use with the bundles of a page, until none is left. It may push more.
func (q *queues) drain(page uint64, use func([]waiter) error) error {
	for head := q.heads[page]; head != 0; head = q.heads[page] {
		b := &q.bundles[head]
		if q.heads[page] = b.next; b.next != 0 {
			q.prefetch(b.next)
		} else if page+1 < uint64(len(q.heads)) {
			q.prefetch(q.heads[page+1])
		}
		if err := use(b.waiters[:b.n]); err != nil {
			return err
		}
		b.next, q.free = q.free, head
	}
	return nil
}

func (q *queues) prefetch(number int32) {
	var lines [unsafe.Sizeof(bundle{})/64 + 1]uintptr
	for i := range lines {
		lines[i] = uintptr(unsafe.Pointer(&q.bundles[number])) + 64*uintptr(i)
	}
	rankselect.Prefetch(lines[:])
}

// worthSweeping reports whether so many searches would share the reading of pages.
func (ix *Index) worthSweeping(patterns int) bool {
	return !ix.set.remote && patterns >= max(len(ix.bwt[bidi.Left].slots)/16, warmLanes)
}

// A sweeper has the state of findBySweeps.
type sweeper struct {
	*Index
	queues
	pages    passage
	patterns [][]byte
	found    []Rows
	waiting  int
}

// findBySweeps is FindAll in about 33 bytes a pattern and 520 a page.
func (ix *Index) findBySweeps(ctx context.Context, words *wordTable, patterns [][]byte, found []Rows) error {
	s := &sweeper{Index: ix, pages: passage{ix: ix}, patterns: patterns, found: found, waiting: len(patterns)}
	s.heads = make([]int32, len(ix.bwt[bidi.Left].slots))
	// Each queue has one bundle that is not full, and bundle 0 ends them all.
	s.bundles = make([]bundle, 1, len(patterns)/bundleLen+min(len(patterns), len(s.heads))+3)
	s.bundles[0].n = bundleLen
	for i, pattern := range patterns {
		r, rest := words.start(ix, pattern)
		s.file(r, search{int32(i), int32(rest)}, 0)
	}
	for page := uint64(0); s.waiting > 0; page = (page + 1) % uint64(len(s.heads)) {
		if s.heads[page] == 0 {
			continue
		}
		lo, err := s.pages.get(page)
		if err = cmp.Or(err, ctx.Err()); err == nil {
			err = s.drain(page, func(waiters []waiter) error { return s.advance(page, lo, waiters) })
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// file queues a search, or ends it.
func (s *sweeper) file(r Rows, at search, ahead uint64) {
	if at.rest == 0 || r.Lo >= r.Hi {
		s.found[at.pattern] = r.valid()
		s.waiting--
		return
	}
	if ahead <= 1 {
		ahead = s.lookAhead(s.patterns[at.pattern][:at.rest])
	}
	w := s.push(r.Lo >> (s.PageBits & 63))
	w.Rows, w.search, w.ahead = r, at, ahead
}

// digitBits returns the width of a digit in waiter.ahead.
func (s *sweeper) digitBits() int { return bits.Len64(max(s.usage.radix, 2) - 1) }

// lookAhead packs the last letters of a pattern as the digits of words, up to one that
// has no digit. A set bit above them marks their end.
func (s *sweeper) lookAhead(pattern []byte) uint64 {
	ahead, width := uint64(1), s.digitBits()
	for _, letter := range pattern[max(len(pattern)-63/width, 0):] {
		digit := uint64(s.usage.digits[letter])
		if ahead = ahead<<(width&63) | digit; digit >= s.usage.radix {
			ahead = 1
		}
	}
	return ahead
}

// advance takes a step of each of some waiters at a page.
func (s *sweeper) advance(page uint64, lo *bwtPage, waiters []waiter) (err error) {
	shift, mask, width, first := s.PageBits&63, s.PageRows()-1, s.digitBits()&63, s.firstWordSymbol()
	if s.bwt[bidi.Left].slots[page].Load() != nil {
		// A page that was not just decoded has left the processor's cache.
		var rows [bundleLen]uint64
		for i := range waiters {
			rows[i] = waiters[i].Lo
		}
		s.batch[bidi.Left].Prefetch(rows[:len(waiters)])
	}
	s.set.cache.Count(2*len(waiters), 0)
	for i := range waiters {
		w, hi := &waiters[i], lo
		if last := w.Hi >> shift; last == page+1 {
			hi, err = s.pages.get(last)
		} else if last != page {
			hi, err = s.bwt[bidi.Left].get(last)
		}
		if err != nil {
			return err
		}
		symbol := first + uint16(w.ahead&(1<<width-1))
		if w.ahead == 1 {
			symbol = s.Symbols[s.patterns[w.pattern][w.rest-1]]
		}
		var r Rows
		if symbol != 0 {
			r = Rows{lo.Occ(symbol, int(w.Lo&mask)), hi.Occ(symbol, int(w.Hi&mask))}
		}
		s.file(r, search{w.pattern, w.rest - 1}, w.ahead>>width)
	}
	return nil
}
