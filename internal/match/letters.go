package match

import (
	"slices"

	"github.com/ixstore/ixstore/codec"
)

// A Strand is one of the two strands of DNA. Other text has only the forward one.
type Strand uint8

// The strands.
const (
	Forward Strand = iota
	Reverse
)

// Strands is a set of strands.
type Strands uint8

// The sets that are not empty.
const (
	OnlyForward Strands = 1 << Forward
	OnlyReverse Strands = 1 << Reverse
	BothStrands         = OnlyForward | OnlyReverse
)

// With returns the set with one more strand.
func (s Strands) With(strand Strand) Strands { return s | 1<<strand }

// Has reports whether a strand is in the set.
func (s Strands) Has(strand Strand) bool { return s>>strand&1 != 0 }

// List returns the strands of the set, in a slice that must not be changed.
func (s Strands) List() []Strand { return strandLists[s&BothStrands] }

var strandLists = [4][]Strand{nil, {Forward}, {Reverse}, {Forward, Reverse}}

// A letterMap translates bytes.
type letterMap [256]byte

// appendTo appends the translation of letters. It may overwrite them in place.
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
var canonical = func() (maps [codec.Protein + 1]letterMap) {
	for a := range maps {
		for b := range 256 {
			maps[a][b], _ = codec.Alphabet(a).Fold(byte(b))
		}
	}
	return maps
}()

// complement maps an IUPAC letter to the one opposite, in the same case.
var complement = func() letterMap {
	const lowerCase = 0x20
	m := canonical[codec.Bytes]
	for _, pair := range []string{"UA", "AT", "TA", "CG", "GC", "RY", "YR", "KM", "MK", "BV", "VB", "DH", "HD"} {
		m[pair[0]] = pair[1]
		m[pair[0]|lowerCase] = pair[1] | lowerCase
	}
	return m
}()

// canonicalComplement is complement and then canonical, in one step.
var canonicalComplement = letterMap(canonical[codec.DNA].appendTo(nil, complement[:]))

// Canonical returns a letter as searches see it.
func Canonical(a codec.Alphabet, letter byte) byte { return canonical[a][letter] }

// AppendCanonical appends letters as searches see them on a strand.
func AppendCanonical(dst []byte, a codec.Alphabet, letters []byte, strand Strand) []byte {
	if strand == Forward {
		return canonical[a].appendTo(dst, letters)
	}
	n := len(dst)
	dst = canonicalComplement.appendTo(dst, letters)
	slices.Reverse(dst[n:])
	return dst
}

// AppendReverseComplement appends the other strand of some letters, and keeps their
// case. With letters[:0] for dst it works in place.
func AppendReverseComplement(dst, letters []byte) []byte {
	n := len(dst)
	dst = complement.appendTo(dst, letters)
	slices.Reverse(dst[n:])
	return dst
}

// AppendProbes appends the probes of each pattern in turn. A probe is a pattern as
// it reads on one strand. The letters need not be canonical, and those of the forward
// strand are not copied.
func AppendProbes(dst, patterns [][]byte, strands Strands) [][]byte {
	var reversed []byte
	if strands.Has(Reverse) {
		reversed = make([]byte, 0, TotalLen(patterns))
	}
	for _, p := range patterns {
		if strands.Has(Forward) {
			dst = append(dst, p)
		}
		if strands.Has(Reverse) {
			reversed = AppendReverseComplement(reversed, p)
			dst = append(dst, reversed[len(reversed)-len(p):])
		}
	}
	return dst
}

// TotalLen returns the number of letters in some patterns.
func TotalLen(patterns [][]byte) int {
	n := 0
	for _, p := range patterns {
		n += len(p)
	}
	return n
}
