// Package oracle holds the naive searches that tests trust, and random texts to
// run them on. Nothing here is meant to be fast.
package oracle

import (
	"bytes"
	"math/rand/v2"
)

// Find returns every start of pattern in text, overlapping ones included.
func Find(text, pattern []byte) []int {
	var starts []int
	for i := 0; i+len(pattern) <= len(text); i++ {
		if bytes.Equal(text[i:i+len(pattern)], pattern) {
			starts = append(starts, i)
		}
	}
	return starts
}

// Rand returns a generator that depends on seed alone.
func Rand(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0x1d5)) }

// AllBytes returns the 256 byte values.
func AllBytes() string {
	b := make([]byte, 256)
	for i := range b {
		b[i] = byte(i)
	}
	return string(b)
}

// Text returns up to maxLen of the given letters, in one of the shapes that
// break indexes: empty, one repeated letter, periodic, skewed, self-similar or
// uniform.
func Text(r *rand.Rand, letters string, maxLen int) []byte {
	text := make([]byte, r.IntN(maxLen+1))
	shape, period := r.IntN(10), 1+r.IntN(7)
	if shape == 0 {
		return text[:0]
	}
	for i := range text {
		switch {
		case shape == 1 && i >= 1:
			text[i] = text[0]
		case shape == 2 && i >= period:
			text[i] = text[i-period]
		case shape == 3 && i >= 9*period && r.IntN(20) > 0:
			text[i] = text[i-9*period]
		case shape == 4:
			text[i] = letters[min(int(r.ExpFloat64()*float64(period)), len(letters)-1)]
		default:
			text[i] = letters[r.IntN(len(letters))]
		}
	}
	return text
}

// Pattern returns 1 to maxLen letters, most often taken from one of the texts.
func Pattern(r *rand.Rand, texts [][]byte, letters string, maxLen int) []byte {
	p := make([]byte, 1+r.IntN(maxLen))
	for i := range p {
		p[i] = letters[r.IntN(len(letters))]
	}
	if len(texts) > 0 && r.IntN(5) > 0 {
		if text := texts[r.IntN(len(texts))]; len(text) > 0 {
			p = p[:copy(p, text[r.IntN(len(text)):])]
		}
	}
	return p
}
