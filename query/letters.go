package query

import (
	"slices"

	"github.com/ixstore/ixstore/codec"
)

// A letterMap translates bytes.
type letterMap [256]byte

func (m *letterMap) appendTo(dst, letters []byte) []byte {
	n := len(dst)
	dst = slices.Grow(dst, len(letters))[:n+len(letters)]
	out := dst[n:][:len(letters)]
	for i, b := range letters {
		out[i] = m[b]
	}
	return dst
}

// canonical maps a byte to the letter that searches see, by alphabet.
var canonical = func() (t [codec.Protein + 1]letterMap) {
	for a := range t {
		for b := range 256 {
			t[a][b], _ = codec.Alphabet(a).Fold(byte(b))
		}
	}
	return t
}()

var complement = func() letterMap {
	t := canonical[codec.Bytes]
	for _, pair := range []string{"UA", "AT", "TA", "CG", "GC", "RY", "YR", "KM", "MK", "BV", "VB", "DH", "HD"} {
		t[pair[0]], t[pair[0]|0x20] = pair[1], pair[1]|0x20
	}
	return t
}()

// ReverseComplement returns the other strand of some IUPAC letters, in a new
// slice. It keeps their case, and leaves other bytes as they are. It pairs A
// with T; see [ReverseComplementRNA] for U.
func ReverseComplement(letters []byte) []byte { return appendReverse(nil, letters) }

// ReverseComplementRNA is [ReverseComplement] for RNA: it pairs A with U.
func ReverseComplementRNA(letters []byte) []byte {
	reversed := ReverseComplement(letters)
	for i, letter := range reversed {
		switch letter {
		case 'T':
			reversed[i] = 'U'
		case 't':
			reversed[i] = 'u'
		}
	}
	return reversed
}

func appendReverse(dst, letters []byte) []byte {
	n := len(dst)
	dst = complement.appendTo(dst, letters)
	slices.Reverse(dst[n:])
	return dst
}

// appendProbes appends each pattern as it reads on each of the strands. The
// letters need not be canonical. Those of the forward strand are not copied.
func appendProbes(dst, patterns [][]byte, on strands) [][]byte {
	var reversed []byte
	if on.has(Reverse) {
		reversed = make([]byte, 0, totalLen(patterns))
	}
	for _, p := range patterns {
		if on.has(Forward) {
			dst = append(dst, p)
		}
		if on.has(Reverse) {
			reversed = appendReverse(reversed, p)
			dst = append(dst, reversed[len(reversed)-len(p):])
		}
	}
	return dst
}

// canonicalComplement maps a letter of DNA to the one that searches see on the other strand.
var canonicalComplement = letterMap(canonical[codec.DNA].appendTo(nil, complement[:]))

// appendCanonical appends a pattern as searches see it on a strand.
func appendCanonical(dst []byte, a codec.Alphabet, pattern []byte, strand Strand) []byte {
	if strand == Forward {
		return canonical[a].appendTo(dst, pattern)
	}
	dst = canonicalComplement.appendTo(dst, pattern)
	slices.Reverse(dst[len(dst)-len(pattern):])
	return dst
}

func totalLen(patterns [][]byte) (n int) {
	for _, p := range patterns {
		n += len(p)
	}
	return n
}
