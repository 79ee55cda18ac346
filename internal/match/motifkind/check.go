package motifkind

import (
	"cmp"
	"context"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/budget"
	"github.com/ixstore/ixstore/internal/match"
	"github.com/ixstore/ixstore/internal/match/hypal"
	"github.com/ixstore/ixstore/internal/planes"
	"github.com/ixstore/ixstore/internal/segment"
)

func (b *batch) NewChecker(share budget.Share, clips match.Clips) match.Checker {
	return match.NewWindowChecker(b.newMatcher(share), clips, b.opts.Ends)
}

func (b *batch) NewPlainChecker(share budget.Share) match.PlainChecker {
	return match.NewPlainWindowChecker(b.newMatcher(share), len(b.motifs), codec.DNA, b.opts.Strands)
}

// A matcher finds motifs in windows. It filters on bit planes, and needs letters
// only around the places that pass.
type matcher struct {
	batch    *batch
	from, to int // the chosen motifs
	scanner  hypal.Scanner
	sorter   match.Sorter

	planes  planes.Text // for a window that has letters
	letters []byte      // for a window that has planes
}

func (b *batch) newMatcher(share budget.Share) *matcher {
	return &matcher{batch: b, sorter: match.NewSorter(share.MotifHits(), b.opts.Limit)}
}

func (m *matcher) Choose(from, to int, _ match.Access) match.Needs {
	m.from, m.to = from, to
	margin := 0
	for _, p := range m.batch.motifs[from:to] {
		margin = max(margin, p.Margin(), p.Reverse().Margin())
	}
	return match.Needs{Before: margin, After: margin + 1, Planes: true}
}

func (m *matcher) Match(ctx context.Context, w *match.Window, emit func(match.Hit) error) error {
	text := w.Planes
	if text == nil {
		text = &m.planes
		text.Set(w.Letters)
	}
	// The scanner's callbacks cannot fail, so their errors are kept here.
	var readErr error
	letters := func(from, to int) []byte {
		if w.Planes == nil {
			return w.Letters[from:to]
		}
		var err error
		start := w.Source.From
		m.letters, err = w.Source.Segment.AppendText(m.letters[:0], start+uint64(from), start+uint64(to), segment.Canonical)
		readErr = cmp.Or(readErr, err)
		return m.letters
	}
	return m.sorter.Run(w, emit, func(from, to int) error {
		for i := m.from; i < m.to; i++ {
			for _, strand := range w.Strands.List() {
				var addErr error
				add := func(found hypal.Match) bool {
					hit := w.Hit(i, found.Start, found.End, found.Mispairs, strand)
					hit.Structure = found.Structure
					addErr = m.sorter.Add(hit)
					return addErr == nil
				}
				err := m.scanner.Scan(ctx, m.batch.program(i, strand), text, letters, from, to, add)
				err = cmp.Or(readErr, err, addErr)
				if err != nil {
					return err
				}
			}
		}
		return nil
	})
}
