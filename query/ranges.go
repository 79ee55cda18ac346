package query

import (
	"encoding/binary"
	"math"
)

// Ranges is a set of a pattern's letters. The zero value is empty. It is no slice, so that a
// [Match] can be compared.
type Ranges struct{ encoded string }

// rangeBytes is the length of one range: two 32-bit numbers.
const rangeBytes = 8

// With returns the set with letters [from, to) too, counted from 0. A negative number counts back
// from the pattern's end, so With(-3, math.MaxInt) is the last three. What lies outside a pattern
// is passed over.
func (r Ranges) With(from, to int) Ranges {
	encoded := []byte(r.encoded)
	for _, place := range []int{from, to} {
		encoded = binary.LittleEndian.AppendUint32(encoded, uint32(max(min(place, math.MaxInt32), math.MinInt32)))
	}
	return Ranges{string(encoded)}
}

// mask says for each letter of a pattern whether it is in the set.
func (r Ranges) mask(length int) []bool {
	placeAt := func(offset int) int {
		place := int(int32(binary.LittleEndian.Uint32([]byte(r.encoded[offset : offset+4]))))
		if place < 0 {
			return max(length+place, 0)
		}
		return min(place, length)
	}
	mask := make([]bool, length)
	for offset := 0; offset < len(r.encoded); offset += rangeBytes {
		for i := placeAt(offset); i < placeAt(offset+rangeBytes/2); i++ {
			mask[i] = true
		}
	}
	return mask
}
