package classic

import (
	"context"

	"github.com/ixstore/ixstore/internal/bidi"
)

// PsiSearch finds a pattern of m letters in O(m log n) with only the C-array
// and a compressed Psi (section 3.2). It has no suffix array, so it counts
// occurrences and cannot place them.
type PsiSearch struct {
	layout *layout
	psi    *gapPsi
}

// NewPsiSearch indexes texts.
func NewPsiSearch(ctx context.Context, texts ...[]byte) (*PsiSearch, error) {
	s, err := newSource(ctx, texts)
	if err != nil {
		return nil, err
	}
	return &PsiSearch{s.layout, newGapPsi(s)}, nil
}

// Size returns the bytes of memory that the index takes.
func (p *PsiSearch) Size() int64 {
	if p.unbuilt() {
		return 0
	}
	return sizeOf(p.layout, p.psi)
}

// Count returns the number of hits of pattern.
func (p *PsiSearch) Count(pattern []byte) (int64, error) {
	if p.unbuilt() {
		return 0, errUnbuilt
	}
	return count(pattern, p.find)
}

func (p *PsiSearch) find(pattern []byte) bidi.Interval {
	return p.layout.find(pattern, func(after bool) int {
		return search(0, p.layout.n, func(row int) bool {
			order := p.compare(row, pattern)
			return order > 0 || order == 0 && !after
		})
	})
}

// compare decodes a row's suffix until it differs from pattern (algorithm 3.2).
// The result is negative if the suffix is the smaller.
func (p *PsiSearch) compare(row int, pattern []byte) int {
	for _, letter := range pattern {
		if order := p.layout.first(row) - p.layout.symbols[letter]; order != 0 {
			return order
		}
		row = p.psi.at(row)
	}
	return 0
}
