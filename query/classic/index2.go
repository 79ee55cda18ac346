package classic

import "context"

// inversePair is the suffix array with its inverse, which together can stand
// in for both the text and Psi.
type inversePair struct {
	*layout
	sa, inverse *packed
}

// symbolAt is lookup_C of the suffix that starts so many places later (section 3.3).
func (p inversePair) symbolAt(row, depth int) symbol {
	return p.first(p.inverse.at(p.sa.at(row) + depth))
}

// at is Psi, for a row that starts with a letter (section 5.1).
func (p inversePair) at(row int) int { return p.inverse.at(p.sa.at(row) + 1) }

func (p inversePair) extract(dst []byte, from int) {
	for i := range dst {
		dst[i] = byte(p.first(p.inverse.at(from+i)) - 1)
	}
}

// buildSAInverse builds index 2. It searches as index 1 does, on computed values.
func buildSAInverse(_ context.Context, s *source) (*core, error) {
	pair := inversePair{s.layout, s.sa, s.inverse()}
	left := backwardByPsi{s.layout, plainPsi{pair}}
	right := forward{s.layout, pair.symbolAt}
	return newCore(s.layout, left, right, pair.sa, pair, pair.sa, pair.inverse), nil
}
