package scan

import (
	"fmt"
	"strings"
)

// An Algorithm is a way to find exact patterns. All give the same hits.
// All but AhoCorasick read the text once for each distinct pattern.
type Algorithm uint8

// The algorithms. Those called linear take time in proportion to the text,
// whatever it holds; the others may take the pattern's length times as long.
const (
	// Auto takes whichever linear algorithm measures fastest on the first text
	// of 32 KiB or more.
	Auto Algorithm = iota
	// AhoCorasick finds all patterns in one pass. It is linear.
	AhoCorasick
	// KMP is Knuth-Morris-Pratt. It is linear.
	KMP
	// BoyerMoore has the simple bad-character and the strong good-suffix rule.
	BoyerMoore
	// BoyerMooreExtended has the extended bad-character rule instead.
	BoyerMooreExtended
	// ApostolicoGiancarlo is BoyerMooreExtended with a memory of what has
	// matched, which makes it linear.
	ApostolicoGiancarlo
	// Horspool shifts by the last byte of the window.
	Horspool
	// Sunday shifts by the byte after the window.
	Sunday
	// BytesIndex calls bytes.Index, which suits large alphabets. Like the next
	// two, it stays linear by leaving periodic stretches to KMP.
	BytesIndex
	// ShiftOr is bit-parallel, and suits short patterns on small alphabets.
	ShiftOr
	// QGram shifts by a hash of the window's last 4 to 8 bytes, and suits long
	// patterns. It leaves patterns under 8 bytes to ShiftOr.
	QGram
)

var names = [...]string{
	Auto:                "auto",
	AhoCorasick:         "aho-corasick",
	KMP:                 "kmp",
	BoyerMoore:          "boyer-moore",
	BoyerMooreExtended:  "boyer-moore-extended",
	ApostolicoGiancarlo: "apostolico-giancarlo",
	Horspool:            "horspool",
	Sunday:              "sunday",
	BytesIndex:          "bytes-index",
	ShiftOr:             "shift-or",
	QGram:               "q-gram",
}

// Algorithms lists every algorithm, Auto first.
func Algorithms() []Algorithm {
	all := make([]Algorithm, len(names))
	for i := range all {
		all[i] = Algorithm(i)
	}
	return all
}

// String returns the name that ParseAlgorithm reads.
func (a Algorithm) String() string {
	if int(a) >= len(names) {
		return fmt.Sprintf("Algorithm(%d)", uint8(a))
	}
	return names[a]
}

// ParseAlgorithm returns the algorithm of that name, in any letter case.
func ParseAlgorithm(name string) (Algorithm, error) {
	for i, known := range names {
		if strings.EqualFold(name, known) {
			return Algorithm(i), nil
		}
	}
	return Auto, fmt.Errorf("unknown algorithm %q: choose one of %s", name, strings.Join(names[:], ", "))
}
