package query

import (
	"github.com/ixstore/ixstore/internal/match"
)

// ReverseComplement returns the other strand of some IUPAC letters, in a new
// slice. It keeps their case, and leaves other bytes as they are. It pairs A with T.
func ReverseComplement(letters []byte) []byte { return match.AppendReverseComplement(nil, letters) }
