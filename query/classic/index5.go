package classic

import "context"

// buildCSAOcc builds index 5, the compressed suffix array of section 5.2.2. It
// searches as index 3 does, but a suffix-array value is found by following LF
// to a sample. It too keeps the text in place of samples of the inverse.
func buildCSAOcc(_ context.Context, s *source) (*core, error) {
	tree := newWaveletTree(s)
	sa := newSampledArray(s, csaRate, tree.lf(s.layout), -1)
	left := backwardByWavelet{s.layout, tree}
	right := forwardInText(s.layout, sa, s.text)
	return newCore(s.layout, left, right, sa, s.text, sa, s.text, tree), nil
}
