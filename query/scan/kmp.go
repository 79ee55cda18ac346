package scan

import "bytes"

// kmp is the Knuth-Morris-Pratt finder.
type kmp struct {
	word
	// border[j] is the length of the longest proper prefix of word[:j] that is
	// also its suffix, and -1 for j = 0.
	border []int32
}

func newKMP(w word) *kmp {
	border := make([]int32, len(w)+1)
	border[0] = -1
	for j, c := range w {
		b := border[j]
		for b >= 0 && w[b] != c {
			b = border[b]
		}
		border[j+1] = b + 1
	}
	return &kmp{w, border}
}

func (k *kmp) find(text []byte, dst []int32, _ *scratch) []int32 { return k.findFrom(text, 0, dst) }

func (k *kmp) findFrom(text []byte, from int, dst []int32) []int32 {
	w, border := k.word, k.border
	matched := int32(0)
	for i := from; i < len(text); i++ {
		for matched >= 0 && w[matched] != text[i] {
			matched = border[matched]
		}
		if matched++; int(matched) == len(w) {
			dst = append(dst, int32(i+1)-matched)
			matched = border[matched]
		}
	}
	return dst
}

// overspent reports whether a filter that has checked so many candidates up to
// start should leave the rest of the text to KMP. The checks thus cost a fixed
// multiple of the text; the multiple is large because they compare by vectors.
func (k *kmp) overspent(checks, start int) bool {
	return checks*len(k.word) > 16*(start+len(k.word))
}

// bytesIndex is the finder on the standard library's search. That search is
// quadratic for a long word in a text with a period above 16, so it is given
// only the word's head.
type bytesIndex struct{ *kmp }

const maxIndexHead = 31

func (b bytesIndex) find(text []byte, dst []int32, _ *scratch) []int32 {
	head := b.word[:min(len(b.word), maxIndexHead)]
	for start, checks := 0, 0; ; start, checks = start+1, checks+1 {
		if b.overspent(checks, start) {
			return b.findFrom(text, start, dst)
		}
		i := bytes.Index(text[start:], head)
		if i < 0 {
			return dst
		}
		if start += i; len(head) == len(b.word) || bytes.HasPrefix(text[start:], b.word) {
			dst = append(dst, int32(start))
		}
	}
}
