package command

import "unicode/utf8"

// characterAround returns the range of the UTF-8 character that a cut before
// text[at] would split. If it splits none, both ends are at. A byte that is not
// UTF-8 is a character by itself.
func characterAround(text []byte, at int) (start, end int) {
	for start = at - 1; start >= 0 && start > at-utf8.UTFMax; start-- {
		if !utf8.RuneStart(text[start]) {
			continue
		}
		_, size := utf8.DecodeRune(text[start:])
		if start+size > at {
			return start, start + size
		}
		break
	}
	return at, at
}
