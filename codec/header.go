package codec

import "bytes"

// A Header is a segment's alphabet map and the counts behind its C-array, as a
// msgpack map. Symbol 0 is the separator, and symbol i+1 is Letters[i].
type Header struct {
	Letters []byte   `msgpack:"letters"`
	Counts  []uint64 `msgpack:"counts"` // by symbol
}

// NewHeader returns the header, with zero counts, of a text that has the given
// bytes; nil stands for none. A DNA segment always has symbols for the four bases,
// and they are last.
func NewHeader(a Alphabet, present *[256]bool) Header {
	if present == nil {
		present = new([256]bool)
	}
	var used [256]bool
	for b, occurs := range present {
		letter, ok := a.Fold(byte(b))
		if occurs && ok {
			used[letter] = true
		}
	}
	var h Header
	if a == DNA {
		for i, letter := range []byte(dnaLetters) {
			isBase := i >= len(dnaLetters)-4
			if used[letter] || isBase {
				h.Letters = append(h.Letters, letter)
			}
		}
	} else {
		for letter, occurs := range used {
			if occurs {
				h.Letters = append(h.Letters, byte(letter))
			}
		}
	}
	h.Counts = make([]uint64, len(h.Letters)+1)
	return h
}

// Symbols maps each byte to the symbol that it matches, or to 0 for none.
func (h Header) Symbols(a Alphabet) (symbols [256]uint16) {
	var byLetter [256]uint16
	for i, letter := range h.Letters {
		byLetter[letter] = uint16(i + 1)
	}
	for b := range symbols {
		letter, ok := a.Fold(byte(b))
		if ok {
			symbols[b] = byLetter[letter]
		}
	}
	return symbols
}

// CArray returns the first row that starts with each symbol, and then the
// number of rows.
func (h Header) CArray() []uint64 {
	c := make([]uint64, len(h.Counts)+1)
	for s, n := range h.Counts {
		c[s+1] = c[s] + n
	}
	return c
}

// EncodeHeader encodes h.
func EncodeHeader(h Header) ([]byte, error) {
	wire := formats[FormatVersion].header()
	wire.fromPublic(h)
	return appendRecord(nil, wire)
}

// DecodeHeader is the inverse of [EncodeHeader].
func (l Layout) DecodeHeader(b []byte) (Header, error) {
	const what = "header"
	wire := l.format().header()
	err := decodeRecord(b, wire)
	if err != nil {
		return Header{}, corrupt(what, err.Error())
	}
	h := wire.toPublic()
	// The letters must be the very list that a writer would make of them.
	var present [256]bool
	for _, letter := range h.Letters {
		present[letter] = true
	}
	want := NewHeader(l.Alphabet, &present)
	if !bytes.Equal(h.Letters, want.Letters) || len(h.Counts) != len(want.Counts) {
		return Header{}, corrupt(what, "its alphabet map is malformed")
	}
	rows := uint64(0)
	for _, n := range h.Counts {
		rows += min(n, MaxRows+1) // bounded, so that the sum cannot overflow
	}
	separators := h.Counts[0]
	if rows != l.Rows || separators != l.Pieces {
		return Header{}, corrupt(what, "its counts do not match the catalog")
	}
	return h, nil
}
