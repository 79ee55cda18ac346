package stringkind

import (
	"context"
	"errors"
	"fmt"

	"github.com/ixstore/ixstore/internal/budget"
	"github.com/ixstore/ixstore/internal/match"
	"github.com/ixstore/ixstore/internal/match/near"
	"github.com/ixstore/ixstore/query/scan"
)

func (b *batch) NewChecker(share budget.Share, clips match.Clips) match.Checker {
	return match.NewWindowChecker(b.newMatcher(share), clips, b.opts.Ends)
}

func (b *batch) NewPlainChecker(share budget.Share) match.PlainChecker {
	patterns := len(b.probes) / len(b.strands)
	return match.NewPlainWindowChecker(b.newMatcher(share), patterns, b.opts.Alphabet, b.opts.Strands)
}

// A matcher finds strings in windows. A scan for exact ones finds all probes in one
// pass, with package scan. Anything else takes the probes one at a time.
type matcher struct {
	batch    *batch
	from, to int // the chosen probes
	access   match.Access
	compiled *scan.Matcher // of those, once a scan for exact ones has begun
	sorter   match.Sorter
	finder   near.Finder
	found    []near.Match
}

func (b *batch) newMatcher(share budget.Share) *matcher {
	return &matcher{batch: b, sorter: match.NewSorter(share.StringHits(), b.opts.Limit)}
}

func (m *matcher) Choose(from, to int, access match.Access) match.Needs {
	from *= len(m.batch.strands)
	to *= len(m.batch.strands)
	if from != m.from || to != m.to {
		m.from, m.to = from, to
		m.compiled = nil
	}
	m.access = access
	var needs match.Needs
	for i := from; i < to; i++ {
		before, after := m.batch.probes[i].Margins()
		needs.Before = max(needs.Before, before)
		needs.After = max(needs.After, after)
	}
	return needs
}

func (m *matcher) Match(ctx context.Context, w *match.Window, emit func(match.Hit) error) error {
	if m.batch.exact && m.access == match.Sequential {
		return m.matchTogether(w, emit)
	}
	return m.sorter.Run(w, emit, func(from, to int) error { return m.matchEach(ctx, w, from, to) })
}

// manyStarts is the number of starts from which the context is asked for each probe.
const manyStarts = 1024

// matchEach gives the sorter the hits that start in [from, to), probe by probe.
func (m *matcher) matchEach(ctx context.Context, w *match.Window, from, to int) error {
	for i := m.from; i < m.to; i++ {
		pattern, strand := m.batch.origin(i)
		if !w.Strands.Has(strand) {
			continue
		}
		if to-from > manyStarts && ctx.Err() != nil {
			return ctx.Err()
		}
		m.found = m.finder.Find(m.found[:0], &m.batch.probes[i], w.Letters, from, to)
		for _, f := range m.found {
			if err := m.sorter.Add(w.Hit(pattern, f.Start, f.End, f.Distance, strand)); err != nil {
				return err
			}
		}
	}
	return nil
}

// matchTogether emits the exact hits of all chosen probes, which come in order.
func (m *matcher) matchTogether(w *match.Window, emit func(match.Hit) error) error {
	if m.compiled == nil {
		if err := m.compile(); err != nil {
			return err
		}
	}
	for found := range m.compiled.Locate(w.Letters[w.From:]) {
		start := w.From + int(found.Start)
		if start >= w.To {
			break
		}
		probe := m.from + found.Pattern
		pattern, strand := m.batch.origin(probe)
		end := start + len(m.batch.probes[probe].Letters)
		if err := emit(w.Hit(pattern, start, end, 0, strand)); err != nil {
			return err
		}
	}
	return nil
}

func (m *matcher) compile() (err error) {
	var letters [][]byte
	for _, probe := range m.batch.probes[m.from:m.to] {
		letters = append(letters, probe.Letters)
	}
	m.compiled, err = scan.Compile(letters, m.batch.opts.Algorithm)
	if errors.Is(err, scan.ErrTooLarge) {
		return fmt.Errorf("%w: %w", match.ErrLimit, err)
	}
	if err != nil {
		return fmt.Errorf("%w: %w", match.ErrOptions, err)
	}
	return nil
}
