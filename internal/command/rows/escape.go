package rows

import (
	"unicode"
	"unicode/utf8"
)

type text interface{ string | []byte }

const (
	hex         = "0123456789abcdef"
	replacement = string(utf8.RuneError)
)

// plain marks the bytes that both forms keep as they are.
var plain = func() (t [256]bool) {
	for c := ' '; c <= '~'; c++ {
		t[c] = c != '\\' && c != '"'
	}
	return t
}()

// letters has the letter after the backslash, where both forms agree on one.
var letters = [256]byte{'\t': 't', '\n': 'n', '\r': 'r', '\\': '\\'}

// split cuts s into a run of plain bytes, the character after it, and the rest.
// The character is empty at the end, and r is negative if it is not UTF-8.
func split[T text](s T) (run, char, rest T, r rune) {
	i := 0
	for i < len(s) && plain[s[i]] {
		i++
	}
	if i == len(s) {
		return s, s[i:], s[i:], 0
	}
	r, n := utf8.DecodeRuneInString(string(s[i:min(i+utf8.UTFMax, len(s))]))
	if r == utf8.RuneError && n == 1 {
		r = -1
	}
	return s[:i], s[i : i+n], s[i+n:], r
}

// AppendEscaped appends s as a tab-separated field: with \t, \n, \r and \\, and
// \xHH for the bytes of other control characters and of what is not UTF-8.
func AppendEscaped[T text](dst []byte, s T) []byte {
	for {
		run, char, rest, r := split(s)
		dst, s = append(dst, run...), rest
		switch {
		case len(char) == 0:
			return dst
		case letters[char[0]] != 0:
			dst = append(dst, '\\', letters[char[0]])
		case r < 0 || unicode.IsControl(r):
			for i := range len(char) {
				dst = append(dst, '\\', 'x', hex[char[i]>>4], hex[char[i]&15])
			}
		default:
			dst = append(dst, char...)
		}
	}
}

// appendQuoted appends s as a JSON string, and reports whether that kept it whole.
func appendQuoted[T text](dst []byte, s T) (_ []byte, exact bool) {
	dst, exact = appendContent(append(dst, '"'), s)
	return append(dst, '"'), exact
}

// AppendStringContent appends UTF-8 as it stands between the quotes of a JSON string.
func AppendStringContent(dst, s []byte) []byte {
	dst, _ = appendContent(dst, s)
	return dst
}

func appendContent[T text](dst []byte, s T) (_ []byte, exact bool) {
	exact = true
	for {
		run, char, rest, r := split(s)
		dst, s = append(dst, run...), rest
		switch {
		case len(char) == 0:
			return dst, exact
		case letters[char[0]] != 0:
			dst = append(dst, '\\', letters[char[0]])
		case r == '"':
			dst = append(dst, '\\', '"')
		case r < 0:
			dst, exact = append(dst, replacement...), false
		case unicode.IsControl(r) || r == '\u2028' || r == '\u2029': // some readers end a line at these
			dst = append(dst, '\\', 'u', hex[r>>12], hex[r>>8&15], hex[r>>4&15], hex[r&15])
		default:
			dst = append(dst, char...)
		}
	}
}
