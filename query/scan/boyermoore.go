package scan

import (
	"math/bits"
	"slices"
)

// A tally says whether a search counts its comparisons. The length is a
// constant in each instance, so the compiler drops the counting from uncounted.
type (
	tally     interface{ uncounted | counted }
	uncounted [0]byte
	counted   [1]byte
)

// boyerMoore compares a window from the right, and shifts by the larger of the
// bad-character and the strong good-suffix rule.
type boyerMoore struct {
	word
	last [256]int32 // the last place of each byte in word, or -1
	// before[i] is the place of word[i] before i, or -1. It is nil under the
	// simple bad-character rule.
	before []int32
	// suffix[i] is the length of the longest common suffix of word[:i+1] and word.
	suffix []int32
	// good[i+1] is the shift after a mismatch at i, and good[0] that after a match.
	good []int32
}

// zBoxes returns for each i the length of the common prefix of s[i:] and s.
func zBoxes(s []byte) []int32 {
	z := make([]int32, len(s))
	z[0] = int32(len(s))
	for i, left, right := 1, 0, 0; i < len(s); i++ {
		n := 0
		if i < right {
			n = min(right-i, int(z[i-left]))
		}
		for i+n < len(s) && s[n] == s[i+n] {
			n++
		}
		if z[i] = int32(n); i+n > right {
			left, right = i, i+n
		}
	}
	return z
}

func newBoyerMoore(w word, extended bool) *boyerMoore {
	m := int32(len(w))
	b := &boyerMoore{word: w, good: make([]int32, m+1)}
	for c := range b.last {
		b.last[c] = -1
	}
	for i, c := range w {
		if extended {
			b.before = append(b.before, b.last[c])
		}
		b.last[c] = int32(i)
	}

	reversed := slices.Clone(w)
	slices.Reverse(reversed)
	b.suffix = zBoxes(reversed)
	slices.Reverse(b.suffix)

	// Without another copy of the matched suffix, align the longest border in it.
	border := int32(0)
	for matched := range m + 1 {
		if 0 < matched && matched < m && b.suffix[matched-1] == matched {
			border = matched
		}
		b.good[m-matched] = m - border
	}
	// A copy that ends at j has another byte before it. The rightmost wins.
	for j := range m - 1 {
		b.good[m-b.suffix[j]] = m - 1 - j
	}
	return b
}

// shift returns how far the window moves when word[i] meets the byte c. The
// walk along before passes only places right of i, which have just matched.
func (b *boyerMoore) shift(i int, c byte) int {
	place := b.last[c]
	if b.before != nil {
		for int(place) >= i {
			place = b.before[place]
		}
	}
	return max(i-int(place), int(b.good[i+1]))
}

func (b *boyerMoore) find(text []byte, dst []int32, _ *scratch) []int32 {
	dst, _ = findBoyerMoore[uncounted](b, text, dst)
	return dst
}

func findBoyerMoore[T tally](b *boyerMoore, text []byte, dst []int32) (_ []int32, comparisons int) {
	var counting T
	w := b.word
	for start := 0; start+len(w) <= len(text); {
		window := text[start:][:len(w)]
		i := len(w) - 1
		for ; i >= 0; i-- {
			comparisons += len(counting)
			if w[i] != window[i] {
				break
			}
		}
		if i < 0 {
			dst = append(dst, int32(start))
			start += int(b.good[0])
		} else {
			start += b.shift(i, window[i])
		}
	}
	return dst, comparisons
}

// apostolicoGiancarlo shifts as boyerMoore does, but remembers how much matched
// at the end of each window, and so matches no byte of the text twice.
type apostolicoGiancarlo struct{ *boyerMoore }

// A memo says that exactly the word's last matched bytes end at end.
type memo struct{ end, matched int32 }

func (a apostolicoGiancarlo) find(text []byte, dst []int32, s *scratch) []int32 {
	dst, _ = findApostolicoGiancarlo[uncounted](a.boyerMoore, text, dst, s)
	return dst
}

// findApostolicoGiancarlo counts the use of a memo as a comparison too.
func findApostolicoGiancarlo[T tally](b *boyerMoore, text []byte, dst []int32, s *scratch) (_ []int32, comparisons int) {
	var counting T
	w := b.word
	if len(text) < len(w) {
		return dst, 0
	}
	// Only memos inside the window matter, so they share a ring.
	size := 1 << bits.Len(uint(len(w)))
	s.memory = slices.Grow(s.memory[:0], size)[:size]
	ring := s.memory
	clear(ring)
	for start := 0; start+len(w) <= len(text); {
		i := len(w) - 1
		for i >= 0 {
			comparisons += len(counting)
			known := ring[(start+i)&(size-1)]
			if int(known.end) != start+i || known.matched == 0 {
				if w[i] != text[start+i] {
					break
				}
				i--
				continue
			}
			// Text and word both end here in a suffix of the word. Where the shorter
			// one stops they differ, unless the word is used up.
			inWord := b.suffix[i]
			i -= int(min(known.matched, inWord))
			if known.matched != inWord {
				break
			}
		}
		end := start + len(w) - 1
		ring[end&(size-1)] = memo{int32(end), int32(len(w) - 1 - i)}
		if i < 0 {
			dst = append(dst, int32(start))
			start += int(b.good[0])
		} else {
			start += b.shift(i, text[start+i])
		}
	}
	return dst, comparisons
}
