package query

import (
	"github.com/ixstore/ixstore/internal/match"
)

// ReverseComplement returns the other strand of some IUPAC letters, in a new
// slice. It keeps their case, and leaves other bytes as they are. It pairs A
// with T; see [ReverseComplementRNA] for U.
func ReverseComplement(letters []byte) []byte { return match.AppendReverseComplement(nil, letters) }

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
