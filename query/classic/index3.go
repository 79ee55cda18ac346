package classic

import "context"

// buildSATextWavelet builds index 3. It steps right by binary search in the
// suffix array and the text, and left by Occ on a wavelet tree.
func buildSATextWavelet(_ context.Context, s *source) (*core, error) {
	tree := newWaveletTree(s)
	left := backwardByWavelet{s.layout, tree}
	right := forwardInText(s.layout, s.sa, s.text)
	return newCore(s.layout, left, right, s.sa, s.text, s.sa, s.text, tree), nil
}

// buildSATextIndicators builds index 3 with indicator arrays: Occ takes one
// rank, and the index a bit for each letter and row.
func buildSATextIndicators(_ context.Context, s *source) (*core, error) {
	left := newIndicators(s)
	right := forwardInText(s.layout, s.sa, s.text)
	return newCore(s.layout, left, right, s.sa, s.text, s.sa, s.text, left), nil
}
