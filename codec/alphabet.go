package codec

import (
	"fmt"
	"strings"
)

// An Alphabet says which letters a store takes and which of them count as
// equal in a search. Extraction always returns the letters that were added.
type Alphabet uint8

// The alphabets. Their numbers are on disk. The zero value means "not chosen".
const (
	// Bytes takes all 256 values and matches them exactly.
	Bytes Alphabet = iota + 1
	// DNA takes the IUPAC nucleotide letters and the gap signs - and . in
	// either case, and reads U as T.
	DNA
	// Protein takes A to Z in either case, the stop * and the gap signs.
	Protein
)

var alphabetNames = [...]string{"auto", Bytes: "bytes", DNA: "dna", Protein: "protein"}

// The canonical letters in sort order. The bases come last, so that a DNA page
// can keep everything that sorts before A in its side list.
const (
	dnaLetters     = "-.BDHKMNRSVWYACGT"
	proteinLetters = "*-.ABCDEFGHIJKLMNOPQRSTUVWXYZ"
)

// folds maps a byte to its canonical letter, or to -1 outside the alphabet.
var folds = func() (t [len(alphabetNames)][256]int16) {
	for b := range 256 {
		upper := byte(b)
		if 'a' <= b && b <= 'z' {
			upper -= 'a' - 'A'
		}
		t[0][b], t[Bytes][b], t[DNA][b], t[Protein][b] = int16(b), int16(b), -1, -1
		if strings.IndexByte(proteinLetters, upper) >= 0 {
			t[Protein][b] = int16(upper)
		}
		if upper == 'U' {
			upper = 'T'
		}
		if strings.IndexByte(dnaLetters, upper) >= 0 {
			t[DNA][b] = int16(upper)
		}
	}
	return t
}()

// ParseAlphabet is the inverse of [Alphabet.String].
func ParseAlphabet(name string) (Alphabet, error) {
	for a, n := range alphabetNames {
		if n == name {
			return Alphabet(a), nil
		}
	}
	return 0, fmt.Errorf("unknown alphabet %q: want auto, dna, protein or bytes", name)
}

func (a Alphabet) String() string {
	if a > Protein {
		return fmt.Sprintf("alphabet_%d", uint8(a))
	}
	return alphabetNames[a]
}

func (a Alphabet) table() *[256]int16 {
	if a > Protein {
		a = Bytes
	}
	return &folds[a]
}

// Fold returns the canonical letter that b matches in a search, and whether b
// belongs to the alphabet. A byte outside the alphabet is returned unchanged.
func (a Alphabet) Fold(b byte) (byte, bool) {
	if f := a.table()[b]; f >= 0 {
		return byte(f), true
	}
	return b, false
}

// Check returns the index of the first byte of text that is outside the
// alphabet, or -1.
func (a Alphabet) Check(text []byte) int {
	if a != DNA && a != Protein {
		return -1
	}
	t := a.table()
	rest := text
	for len(rest) >= 8 && t[rest[0]]|t[rest[1]]|t[rest[2]]|t[rest[3]]|t[rest[4]]|t[rest[5]]|t[rest[6]]|t[rest[7]] >= 0 {
		rest = rest[8:]
	}
	for i, b := range rest {
		if t[b] < 0 {
			return len(text) - len(rest) + i
		}
	}
	return -1
}
