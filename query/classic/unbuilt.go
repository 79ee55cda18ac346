package classic

import (
	"errors"
	"iter"
)

var (
	errUnbuilt    = errors.New("the index is nil or zero: make one with Kind.Build or a New function")
	errNilContext = errors.New("the context is nil")
	errNoMotif    = errors.New("the motif is nil or zero: make one with motif.Parse")
)

// An index is unbuilt if it did not come from a constructor.

func (ix *Index) unbuilt() bool              { return ix == nil || ix.core == nil }
func (a *AffixArray) unbuilt() bool          { return a == nil || a.core == nil }
func (a *EnhancedSuffixArray) unbuilt() bool { return a == nil || a.core == nil }
func (m *ManberMyers) unbuilt() bool         { return m == nil || m.source == nil }
func (p *PsiSearch) unbuilt() bool           { return p == nil || p.layout == nil }

// failedSearch yields err and no hit.
func failedSearch(err error) iter.Seq2[Hit, error] {
	return func(yield func(Hit, error) bool) { yield(Hit{}, err) }
}
