package classic

import "context"

// csaRate is dense because each probe of a right step reads the suffix array
// (section 8.2).
const csaRate = 12

// buildCSAPsi builds index 4, the compressed suffix array of section 5.2.1. It
// searches as index 1 does, but Psi is compressed, and a suffix-array value is
// found by following Psi to a sample. As in section 8.2, it keeps the text in
// place of samples of the inverse.
func buildCSAPsi(_ context.Context, s *source) (*core, error) {
	psi := newGapPsi(s)
	sa := newSampledArray(s, csaRate, psi.at, +1)
	left := backwardByPsi{s.layout, psi}
	right := forwardInText(s.layout, sa, s.text)
	return newCore(s.layout, left, right, sa, s.text, sa, s.text, psi), nil
}
