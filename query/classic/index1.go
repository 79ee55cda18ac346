package classic

import "context"

// buildSATextPsi builds index 1. It steps right by binary search in the suffix
// array and the text, and left by binary search in Psi.
func buildSATextPsi(_ context.Context, s *source) (*core, error) {
	psi := s.psi()
	left := backwardByPsi{s.layout, plainPsi{psi}}
	right := forwardInText(s.layout, s.sa, s.text)
	return newCore(s.layout, left, right, s.sa, s.text, s.sa, s.text, psi), nil
}
