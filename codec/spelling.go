package codec

import (
	"encoding/binary"
	"iter"
	"sort"
)

// split parts a block into bit planes, other letters and spelling. A switch
// changes only at a letter that it applies to, so RNA has one, not one for each U.
func split(text []byte, a Alphabet) *Text {
	words := (len(text) + 63) / 64
	t := &Text{Lo: make([]uint64, words), Hi: make([]uint64, words)}
	for at := 0; at < len(text); {
		if at%8 == 0 && at+8 <= len(text) && t.addBases(binary.LittleEndian.Uint64(text[at:]), at) {
			at += 8
			continue
		}
		b := text[at]
		letter, _ := a.Fold(b)
		if 'A' <= letter && letter <= 'Z' && (b >= 'a') != (len(t.lower)%2 == 1) {
			t.lower = append(t.lower, int32(at))
		}
		if letter == 'T' && (b|0x20 == 'u') != (len(t.uracil)%2 == 1) {
			t.uracil = append(t.uracil, int32(at))
		}
		switch last := len(t.Others) - 1; {
		case letter == 'A' || letter == 'C' || letter == 'G' || letter == 'T':
			t.Lo[at>>6] |= uint64((letter>>1^letter>>2)&1) << (at & 63)
			t.Hi[at>>6] |= uint64(letter>>2&1) << (at & 63)
		case last >= 0 && t.Others[last].Letter == letter && int(t.Others[last].End) == at:
			t.Others[last].End++
		default:
			t.Others = append(t.Others, Run{int32(at), int32(at + 1), letter})
		}
		at++
	}
	return t
}

// addBases adds eight letters at once, if all are bases in the current spelling.
func (t *Text) addBases(x uint64, at int) bool {
	const ones, gather = 0x0101010101010101, 0x0102040810204080
	lo, hi := (x>>1^x>>2)&ones, x>>2&ones
	lower, uracil := uint64(len(t.lower)%2), uint64(len(t.uracil)%2)
	if x != ('A'+0x20*lower)*ones+('C'-'A')*lo+('G'-'A')*hi+('T'+'A'-'C'-'G'+uracil)*(lo&hi) {
		return false
	}
	t.Lo[at>>6] |= lo * gather >> 56 << (at & 63)
	t.Hi[at>>6] |= hi * gather >> 56 << (at & 63)
	return true
}

// Respell turns the canonical letters at offset from of the block into those
// that were added.
func (t *Text) Respell(letters []byte, from int) {
	if t == nil || len(t.uracil)+len(t.lower) == 0 {
		return
	}
	for part := range switchedOn(t.uracil, letters, from) {
		for i, b := range part {
			if b == 'T' {
				part[i] = 'U'
			}
		}
	}
	for part := range switchedOn(t.lower, letters, from) {
		for i, b := range part {
			if 'A' <= b && b <= 'Z' {
				part[i] = b | 0x20
			}
		}
	}
}

// switchedOn yields the parts of letters that lie after an odd number of switches.
func switchedOn(switches []int32, letters []byte, from int) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		i := sort.Search(len(switches), func(i int) bool { return int(switches[i]) > from }) &^ 1
		for ; i < len(switches) && int(switches[i]) < from+len(letters); i += 2 {
			end := len(letters)
			if i+1 < len(switches) {
				end = min(end, int(switches[i+1])-from)
			}
			if !yield(letters[max(int(switches[i])-from, 0):end]) {
				return
			}
		}
	}
}
