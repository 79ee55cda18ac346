package segment

import (
	"context"
	"math/bits"

	"github.com/ixstore/ixstore/internal/bidi"
)

// When the BWT does not fit the cache, reading pages is all that costs. So each
// search waits in a queue at the page that it needs next, and a sweep reads the
// pages in order and steps all who wait there. Half of them move to a page that
// is still to come, so a sweep does two steps of every search.

// A waiter is a search in a queue.
type waiter struct {
	Rows
	search
	// ahead has its next symbols, the first in the low bits, because going back
	// to the pattern for each would miss the processor's cache.
	ahead uint64
}

// A bundle is part of a queue. Bundles are numbered from 1.
type bundle struct {
	waiters [8]waiter
	n, next int32
}

type queues struct {
	heads   []int32 // by page
	bundles []bundle
	free    int32
}

func (q *queues) push(page uint64, w *waiter) {
	head := q.heads[page]
	if head == 0 || q.bundles[head].n == int32(len(q.bundles[head].waiters)) {
		fresh := q.free
		if fresh == 0 {
			fresh, q.bundles = int32(len(q.bundles)), append(q.bundles, bundle{})
		}
		b := &q.bundles[fresh]
		q.free, b.n, b.next = b.next, 0, head
		head, q.heads[page] = fresh, fresh
	}
	b := &q.bundles[head]
	b.waiters[b.n] = *w
	b.n++
}

// pop moves a page's first bundle to b, and reports whether it had one.
func (q *queues) pop(page uint64, b *bundle) bool {
	head := q.heads[page]
	if head == 0 {
		return false
	}
	*b = q.bundles[head]
	q.heads[page], q.bundles[head].next, q.free = b.next, q.free, head
	return true
}

// worthSweeping reports whether so many searches would share the reading of pages.
func (ix *Index) worthSweeping(patterns int) bool {
	return !ix.set.remote && patterns >= max(len(ix.bwt[bidi.Left].slots)/16, warmLanes)
}

// findBySweeps is FindAll in about 33 bytes a pattern and 300 a page.
func (ix *Index) findBySweeps(ctx context.Context, words *wordTable, patterns [][]byte, found []Rows) error {
	bwt, shift, mask := &ix.bwt[bidi.Left], ix.PageBits, ix.PageRows()-1
	q := queues{heads: make([]int32, len(bwt.slots))}
	q.bundles = make([]bundle, 1, len(patterns)/8+min(len(patterns), len(q.heads))+2)
	waiting, width := len(patterns), int32(bits.Len(uint(len(ix.Header.Counts))))
	file := func(w *waiter) {
		if w.rest == 0 || w.Lo >= w.Hi {
			found[w.pattern] = w.valid()
			waiting--
			return
		}
		if w.ahead >>= width; w.ahead <= 1 {
			// A set bit above the symbols marks their end.
			w.ahead = 1
			for _, letter := range patterns[w.pattern][max(w.rest-63/width, 0):w.rest] {
				w.ahead = w.ahead<<width | uint64(ix.Symbols[letter])
			}
		}
		q.push(w.Lo>>shift, w)
	}
	for i, pattern := range patterns {
		r, rest := words.start(ix, pattern)
		file(&waiter{Rows: r, search: search{int32(i), int32(rest)}})
	}
	var b bundle
	for page := uint64(0); waiting > 0; page = (page + 1) % uint64(len(q.heads)) {
		if q.heads[page] == 0 {
			continue
		}
		lo, err := bwt.get(page)
		if err == nil {
			err = ctx.Err()
		}
		for err == nil && q.pop(page, &b) {
			ix.set.cache.Count(2*int(b.n), 0)
			for i := range b.waiters[:b.n] {
				w, hi := &b.waiters[i], lo
				if w.Hi>>shift != page {
					if hi, err = bwt.get(w.Hi >> shift); err != nil {
						break
					}
				}
				if symbol := uint16(w.ahead & (1<<width - 1)); symbol != 0 {
					w.Rows = Rows{lo.Occ(symbol, int(w.Lo&mask)), hi.Occ(symbol, int(w.Hi&mask))}
				} else {
					w.Rows = Rows{}
				}
				w.rest--
				file(w)
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}
