package sais

import (
	"math"

	"github.com/ixstore/ixstore/internal/mem"
)

// skip marks an entry whose predecessor the current pass must not induce.
const skip = math.MinInt32

// prefetch starts loading what the pass will need for the blocks at far and,
// when the buckets are too many for the caches, at near.
func (l *level[S]) prefetch(far, near int) {
	mem.Prefetch(l.text, window(l.sa, far), 0)
	if len(l.buckets) >= wideAlphabet {
		var symbols [block]int32
		for j, v := range window(l.sa, near) {
			symbols[j] = int32(l.text[max(v, 1)-1])
		}
		mem.Prefetch(l.buckets, symbols[:], 0)
	}
}

// induceL places the L suffixes. It leaves positive exactly the entries whose
// predecessor is of type S. The others are marked if keep is set, else erased.
func (l *level[S]) induceL(keep bool) {
	text, sa, buckets := l.text, l.sa, l.buckets
	l.resetBuckets(false)
	if l.separators == 0 {
		p := int32(len(text) - 1)
		c := text[p]
		sa[buckets[c]] = p | bit(text[max(p, 1)-1] < c)<<31
		buckets[c]++
	}
	kept := -bit(keep)
	for start := 0; start < len(sa) && !l.stopped(start); start += block {
		l.prefetch(start+2*block, start+block)
		entries := window(sa, start)
		for i := range entries {
			v := entries[i]
			if v <= 0 {
				entries[i] = v &^ skip
				continue
			}
			entries[i] = (v | skip) & kept
			p := v - 1
			c := text[p]
			at := buckets[c]
			buckets[c] = at + 1
			sa[at] = p | bit(text[p-bit(p > 0)] < c)<<31
		}
	}
}

// induceS places the S suffixes and clears all marks.
func (l *level[S]) induceS() {
	text, sa, buckets := l.text, l.sa, l.buckets
	l.resetBuckets(true)
	rest := sa[l.separators:]
	for start := (len(rest) - 1) &^ (block - 1); start >= 0 && !l.stopped(start); start -= block {
		l.prefetch(l.separators+start-2*block, l.separators+start-block)
		entries := window(rest, start)
		for i := len(entries) - 1; i >= 0; i-- {
			v := entries[i]
			if v <= 0 {
				entries[i] = v &^ skip
				continue
			}
			p := v - 1
			c := text[p]
			at := buckets[c] - 1
			buckets[c] = at
			sa[at] = p | bit(text[p-bit(p > 0)] > c)<<31
		}
	}
}

// collectLMS is induceS for the first round: it gathers the m LMS suffixes in
// sa[:m], in the order of their substrings.
func (l *level[S]) collectLMS(m int) {
	text, sa, buckets := l.text, l.sa, l.buckets
	l.resetBuckets(true)
	rest, top := sa[l.separators:], len(sa)
	for start := (len(rest) - 1) &^ (block - 1); start >= 0; start -= block {
		if l.stopped(start) {
			return
		}
		l.prefetch(l.separators+start-2*block, l.separators+start-block)
		entries := window(rest, start)
		for i := len(entries) - 1; i >= 0; i-- {
			v := entries[i]
			if v <= 0 {
				sa[top-1] = v &^ skip
				top -= int(bit(v < 0))
				continue
			}
			p := v - 1
			c := text[p]
			at := buckets[c] - 1
			buckets[c] = at
			sa[at] = p | bit(text[p-bit(p > 0)] > c)<<31
		}
	}
	// The separators that follow a letter are LMS suffixes too, and come first.
	l.placeSeparators()
	at := 0
	for _, p := range sa[:l.separators] {
		if p > 0 && text[p-1] != 0 {
			sa[at] = p
			at++
		}
	}
	copy(sa[at:m], sa[top:])
}
