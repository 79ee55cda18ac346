// Package amino knows the IUPAC codes that stand for several amino acids.
package amino

// StandsFor reports whether one capital letter is an IUPAC code that includes another.
func StandsFor(code, letter byte) bool {
	switch code {
	case 'X':
		return 'A' <= letter && letter <= 'Z'
	case 'B':
		return letter == 'D' || letter == 'N'
	case 'Z':
		return letter == 'E' || letter == 'Q'
	case 'J':
		return letter == 'I' || letter == 'L'
	}
	return false
}
