package classic

import "github.com/ixstore/ixstore/internal/bidi"

// A psiFunction maps the row of a suffix to the row of the suffix that is one
// symbol shorter (definition 5). It rises within the rows of each letter.
type psiFunction interface {
	array
	// from returns the first row of [lo, hi) whose value is at least target, or
	// hi. These rows start with the letter c.
	from(lo, hi int, c symbol, target int) int
}

// plainPsi reads its values from an array.
type plainPsi struct{ array }

func (p plainPsi) from(lo, hi int, _ symbol, target int) int {
	return search(lo, hi, func(row int) bool { return p.at(row) >= target })
}

// psi tabulates the function. The last separator maps to the first suffix.
func (s *source) psi() *packed {
	psi := newPacked(s.n, s.n-1)
	next := append([]int(nil), s.c...)
	for row := range s.n {
		position := s.sa.at(row)
		if c := s.before(position); c != separator {
			psi.set(next[c], row)
			next[c]++
		} else {
			// Separators sort by position, so row t is the one after text t.
			psi.set(s.textAt((position+s.n-1)%s.n), row)
		}
	}
	return psi
}

// backwardByPsi steps left by binary search for the rows of a letter that Psi
// maps into the word's interval (section 4.3).
type backwardByPsi struct {
	*layout
	psi psiFunction
}

func (b backwardByPsi) extend(word bidi.Interval, c symbol) bidi.Interval {
	i, j := rowsOf(word)
	lo := b.psi.from(b.c[c], b.c[c+1], c, i)
	return interval(lo, b.psi.from(lo, min(lo+j-i, b.c[c+1]), c, j), word.Aux+1)
}

func (b backwardByPsi) expand(word bidi.Interval, dst []bidi.Branch) []bidi.Branch {
	return b.tryLetters(b.extend, word, dst)
}
