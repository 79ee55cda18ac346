package scan

import "bytes"

// A skipper shifts by the text byte at one place of the window, wherever the
// mismatch was: the last place for Horspool, the one after it for Sunday.
type skipper struct {
	word
	probe int
	shift [256]int32
}

func newSkipper(w word, probe int) *skipper {
	k := &skipper{word: w, probe: probe}
	for c := range k.shift {
		k.shift[c] = int32(probe + 1)
	}
	for i, c := range w[:probe] {
		k.shift[c] = int32(probe - i)
	}
	return k
}

func (k *skipper) find(text []byte, dst []int32, _ *scratch) []int32 {
	w, last := k.word, len(k.word)-1
	for start := 0; start+last < len(text); start += int(k.shift[text[start+k.probe]]) {
		if text[start+last] == w[last] && text[start] == w[0] && bytes.Equal(text[start:start+len(w)], w) {
			dst = append(dst, int32(start))
		}
		if start+k.probe == len(text) {
			break
		}
	}
	return dst
}
