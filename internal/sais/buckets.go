package sais

import (
	"github.com/ixstore/ixstore/internal/mem"
)

const (
	// block is how many entries a pass handles between two prefetch calls.
	block = 32
	// pollMask selects the blocks at which a pass looks at its context.
	pollMask = 1<<20 - block
	// wideAlphabet is the size from which the buckets outgrow the caches.
	wideAlphabet = 1 << 20
)

// stopped reports whether the pass that has reached entry i must end.
func (l *level) stopped(i int) bool { return i&pollMask == 0 && l.ctx.Err() != nil }

// window returns the block of s that starts at i, as far as s has it.
func window(s []int32, i int) []int32 {
	return s[min(max(i, 0), len(s)):min(max(i+block, 0), len(s))]
}

func (l *level) count(counts []int32) {
	clear(counts)
	for _, c := range l.text {
		counts[c]++
	}
}

// resetBuckets points each bucket at its first entry, or just past its last.
func (l *level) resetBuckets(ends bool) {
	counts := l.counts
	if counts == nil {
		counts = l.buckets
		l.count(counts)
	}
	sum := int32(0)
	for c, n := range counts {
		l.buckets[c] = sum
		if sum += n; ends {
			l.buckets[c] = sum
		}
	}
}

func bit(b bool) int32 {
	if b {
		return 1
	}
	return 0
}

// placeUnsorted puts the LMS suffixes at the ends of their buckets, and returns
// their number.
func (l *level) placeUnsorted() (m int) {
	text, sa, buckets := l.text, l.sa, l.buckets
	clear(sa)
	l.resetBuckets(true)
	for positions := range l.lms() {
		for _, p := range positions {
			c := text[p]
			buckets[c]--
			sa[buckets[c]] = p
		}
		m += len(positions)
	}
	return m
}

// placeSorted takes the suffix array of the reduced text from sa[:m], and puts
// the LMS suffixes at the ends of their buckets in that order.
func (l *level) placeSorted(m int) {
	text, sa, buckets := l.text, l.sa, l.buckets
	sorted, positions, at := sa[:m], sa[len(sa)-m:], m
	perSymbol := buckets
	clear(perSymbol)
	for found := range l.lms() {
		for _, p := range found {
			at--
			positions[at] = p
			perSymbol[text[p]]++
		}
	}
	for i := 0; i < m && !l.stopped(i); i += block {
		mem.Prefetch(positions, window(sorted, i+2*block), 0)
		for j, rank := range window(sorted, i) {
			sorted[i+j] = positions[rank]
		}
	}
	if l.ctx.Err() != nil {
		return
	}
	if l.counts != nil {
		// The counts say where each bucket's suffixes are, so they move in bulk.
		end, free := len(sa), len(sa)
		for c := len(buckets) - 1; c >= 0; c-- {
			if k := int(perSymbol[c]); k > 0 {
				clear(sa[end:free])
				free = end - copy(sa[end-k:end], sa[m-k:m])
				m -= k
			}
			end -= int(l.counts[c])
		}
		clear(sa[:free])
		return
	}
	clear(sa[m:])
	l.resetBuckets(true)
	for i := m - 1; i >= 0; i-- {
		if i%block == 0 {
			mem.Prefetch(text, window(sorted, i-2*block), 0)
		}
		p := sa[i]
		sa[i] = 0
		buckets[text[p]]--
		sa[buckets[text[p]]] = p
	}
}
