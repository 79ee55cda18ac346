package sais

import (
	"slices"

	"github.com/ixstore/ixstore/internal/mem"
)

// name takes the sorted LMS substrings from sa[:m] and writes their names to
// the end of sa, in text order. It returns the number of different names.
func (l *level) name(m int) int {
	text, sa := l.text, l.sa
	// LMS suffixes are at least two apart, so each has its own slot at p/2.
	sorted, slots := sa[:m], sa[m:m+(len(sa)+1)/2]
	clear(slots)
	// The last substring runs into the end, and equals no other.
	next := int32(-1)
	for positions := range l.lms() {
		for _, p := range positions {
			slots[p>>1] = max(next-p+1, 1)
			next = p
		}
	}
	names := int32(0)
	var last []int32
	for i := 0; i < m && !l.stopped(i); i += block {
		ahead := window(sorted, i+block)
		mem.Prefetch(slots, ahead, 1)
		mem.Prefetch(text, ahead, 0)
		for _, p := range window(sorted, i) {
			s := text[p : p+slots[p>>1]]
			if !slices.Equal(s, last) {
				names++
			}
			slots[p>>1], last = names, s
		}
	}
	at := len(sa)
	for i := len(slots) - 1; i >= 0 && at > len(sa)-m; i-- {
		name := slots[i]
		sa[at-1] = name - 1
		at -= int(bit(name != 0))
	}
	return int(names)
}
