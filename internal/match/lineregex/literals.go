package lineregex

import (
	"bytes"
	"encoding/binary"
	"regexp/syntax"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// The DFA takes over a nanosecond a byte, and the search for one byte a fiftieth of that.
// So if every match holds one of a few strings, each is sought by its rarest byte, and the
// DFA sees only the lines where one is found.

// maxLiterals is how many strings are still quicker to seek than the DFA is to run.
const maxLiterals = 8

// literals are strings of which each match holds one. There may be none.
type literals struct {
	all []literal
	// folded says that they are in lower case, and are sought in a text that is too.
	folded bool
}

type literal struct {
	text   []byte
	rarest int // the place of its rarest byte
}

func literalsOf(re *syntax.Regexp) literals {
	best := required(re)
	if best.worth() == 0 {
		return literals{}
	}
	l := literals{folded: best.folded}
	for _, s := range best.strings {
		text := []byte(s)
		if l.folded {
			text = appendLower(nil, text)
		}
		rarest := 0
		for i := range text {
			if rarity(text[i]) > rarity(text[rarest]) {
				rarest = i
			}
		}
		l.all = append(l.all, literal{text, rarest})
	}
	return l
}

// commonBytes are roughly in order of frequency in source code and English.
const commonBytes = " e_t\tiarnso0cdlSETAICxRupfmDMLPNO,hF1g;()*bv.=-/#2K>HUBGw3yk\"V84"

func rarity(b byte) int {
	place := strings.IndexByte(commonBytes, b)
	if place < 0 {
		return len(commonBytes)
	}
	return place
}

// A choice is some strings of which each match holds one.
type choice struct {
	strings []string
	folded  bool
}

// worth is higher for a choice that fewer lines will meet, and 0 for a useless one.
func (c choice) worth() int {
	if len(c.strings) == 0 || len(c.strings) > maxLiterals {
		return 0
	}
	shortest := slices.MinFunc(c.strings, func(a, b string) int { return len(a) - len(b) })
	// Nearly every line has each of the commonest bytes.
	if len(shortest) == 0 || len(shortest) == 1 && rarity(shortest[0]) < len(commonBytes)/2 {
		return 0
	}
	return min(len(shortest), 12)*maxLiterals - len(c.strings) + 1
}

func required(re *syntax.Regexp) (best choice) {
	switch re.Op {
	case syntax.OpLiteral:
		return literalChoice(re)
	case syntax.OpCapture, syntax.OpPlus, syntax.OpConcat:
		for _, sub := range re.Sub {
			if c := required(sub); c.worth() > best.worth() {
				best = c
			}
		}
	case syntax.OpAlternate:
		for _, sub := range re.Sub {
			c := required(sub)
			if c.worth() == 0 {
				return choice{}
			}
			best.strings = append(best.strings, c.strings...)
			best.folded = best.folded || c.folded
		}
	default:
	}
	return best
}

// literalChoice returns a literal or, if it ignores case, its longest part whose other
// cases are all ASCII. That leaves out k and s too, which Unicode has signs for.
func literalChoice(re *syntax.Regexp) choice {
	if re.Flags&syntax.FoldCase == 0 {
		return choice{strings: []string{string(re.Rune)}}
	}
	foldsBeyondASCII := func(r rune) bool {
		other := unicode.SimpleFold(r)
		return other != r && max(r, other, unicode.SimpleFold(other)) >= utf8.RuneSelf
	}
	longest := ""
	for part := range strings.FieldsFuncSeq(string(re.Rune), foldsBeyondASCII) {
		if len(part) > len(longest) {
			longest = part
		}
	}
	return choice{strings: []string{longest}, folded: true}
}

// index returns the first place from which the literal lies in a text, or len(text).
func (l *literal) index(text []byte, from int) int {
	for at := from + l.rarest; at < len(text); at++ {
		skipped := bytes.IndexByte(text[at:], l.text[l.rarest])
		if skipped < 0 {
			break
		}
		at += skipped
		if bytes.HasPrefix(text[at-l.rarest:], l.text) {
			return at - l.rarest
		}
	}
	return len(text)
}

// appendLower appends a text with its ASCII letters in lower case, eight bytes at a time.
func appendLower(dst, text []byte) []byte {
	start := len(dst)
	dst = append(dst, text...)
	rest := dst[start:]
	for ; len(rest) >= 8; rest = rest[8:] {
		const ones = 0x0101010101010101
		word := binary.LittleEndian.Uint64(rest)
		// Adding to seven bits sets the eighth where a byte has reached some value.
		seven := word & (0x7f * ones)
		fromA := seven + (0x80-'A')*ones
		pastZ := seven + (0x80-'Z'-1)*ones
		capitals := fromA &^ pastZ &^ word & (0x80 * ones)
		binary.LittleEndian.PutUint64(rest, word|capitals>>2)
	}
	for i, b := range rest {
		rest[i] = Lower(b)
	}
	return dst
}

// Lower returns an ASCII letter in lower case, and any other byte as it is.
func Lower(b byte) byte {
	if b-'A' <= 'Z'-'A' {
		return b + 'a' - 'A'
	}
	return b
}
