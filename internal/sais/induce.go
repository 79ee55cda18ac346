package sais

import (
	"math"

	"github.com/ixstore/ixstore/internal/mem"
)

// skip marks an entry whose predecessor the current pass must not induce.
const skip = math.MinInt32

// prefetch starts loading what the pass will need for the blocks at far and,
// when the buckets are too many for the caches, at near.
func (l *level) prefetch(far, near int) {
	mem.Prefetch(l.text, window(l.sa, far), 0)
	if len(l.buckets) >= wideAlphabet {
		var symbols [block]int32
		for j, v := range window(l.sa, near) {
			symbols[j] = l.text[max(v, 1)-1]
		}
		mem.Prefetch(l.buckets, symbols[:], 0)
	}
}

// induceL places the L suffixes. It leaves positive exactly the entries whose
// predecessor is of type S. The others are marked if keep is set, else erased.
func (l *level) induceL(keep bool) {
	text, sa, buckets := l.text, l.sa, l.buckets
	l.resetBuckets(false)
	last := int32(len(text) - 1)
	sa[buckets[text[last]]] = last | bit(text[max(last, 1)-1] < text[last])<<31
	buckets[text[last]]++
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
func (l *level) induceS() {
	text, sa, buckets := l.text, l.sa, l.buckets
	l.resetBuckets(true)
	for start := (len(sa) - 1) &^ (block - 1); start >= 0 && !l.stopped(start); start -= block {
		l.prefetch(start-2*block, start-block)
		entries := window(sa, start)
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
func (l *level) collectLMS(m int) {
	text, sa, buckets := l.text, l.sa, l.buckets
	l.resetBuckets(true)
	top := len(sa)
	for start := (len(sa) - 1) &^ (block - 1); start >= 0; start -= block {
		if l.stopped(start) {
			return
		}
		l.prefetch(start-2*block, start-block)
		entries := window(sa, start)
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
	copy(sa[:m], sa[top:])
}
