package query

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/internal/match/hypal"
	"github.com/ixstore/ixstore/internal/planes"
	"github.com/ixstore/ixstore/internal/segment"
	"github.com/ixstore/ixstore/query/motif"
)

// motifs is the kind of the structure motifs.
type motifs struct {
	list    []*motif.Motif
	on      strands
	options Match
}

func compileMotifs(a codec.Alphabet, list []*motif.Motif, m Match) (compiler, error) {
	if err := m.check(a); err != nil {
		return nil, err
	}
	if a != codec.DNA && a != 0 {
		return nil, fmt.Errorf("%w: motifs are for dna, and the alphabet is %v", ErrOptions, a)
	}
	if m != (Match{Strand: m.Strand, Limit: m.Limit, Via: m.Via}) {
		return nil, fmt.Errorf("%w: a motif takes only a strand, a limit and a way", ErrOptions)
	}
	if i := slices.IndexFunc(list, func(m *motif.Motif) bool { return m == nil || m.String() == "" }); i >= 0 {
		return nil, &PatternError{i, errors.New("it does not come from motif.Parse")}
	}
	return func(from, to int) kind { return motifs{list[from:to], m.Strand.set(), m} }, nil
}

func (k motifs) program(i int, strand Strand) *hypal.Program {
	p := (*hypal.Program)(k.list[i])
	if strand == Reverse {
		return p.Reverse()
	}
	return p
}

func (k motifs) profile(i int) profile {
	p := k.program(i, Forward)
	// Planes are fetched for less than the letters that the planner counts on.
	return profile{lead: p.MaxLen(), indexable: true, verifyCost: p.VerifyCost() + 200,
		scanCost: p.ScanCost()*float64(len(k.on.each())) - dnaLetterCost + 0.02}
}

// oneWayStep is about how many times dearer a step is without the reverse BWT.
const oneWayStep = 200

func (k motifs) seeds(ctx context.Context, ix *segment.Index, c *collector) error {
	stepCost := walkCost * c.planner.step
	if ix.OneWay {
		stepCost *= oneWayStep
	}
	for i := range k.list {
		for _, strand := range k.on.each() {
			p := k.program(i, strand)
			if c.budgets[i] < 0 || uint64(p.MaxLen()) > ix.Overlap() {
				c.budgets[i] = -1
				break
			}
			steps, rows := p.IndexWork(ix.Rows)
			scale, f := float64(len(k.on.each()))*float64(c.rows)/float64(ix.Rows), k.profile(i)
			if !c.planner.worthLocating(f, scale*rows, scale*rows, c.planner.budget(f)-c.planner.walking(scale*steps, stepCost)) {
				c.budgets[i] = -1
				break
			}
			if err := searchMotif(ctx, ix, c, p, i, strand); err != nil && !errors.Is(err, errTooDear) {
				return err
			}
		}
	}
	return nil
}

func searchMotif(ctx context.Context, ix *segment.Index, c *collector, p *hypal.Program, pattern int, strand Strand) error {
	var mu sync.Mutex
	add := func(word bidi.Interval, _ hypal.Word) error {
		mu.Lock()
		defer mu.Unlock()
		if c.budgets[pattern] < 0 {
			return errTooDear
		}
		return c.add(seed{lo: word.Lo, width: word.Width, pattern: int32(pattern), tag: newTag(strand, -1)})
	}
	return together(ctx, c.threads, c.threads, func(ctx context.Context, next func() (int, bool)) error {
		for shard, ok := next(); ok; shard, ok = next() {
			if err := p.SearchIndex(ctx, ix, hypal.Shard{Index: shard, Count: c.threads}, add); err != nil {
				return err
			}
		}
		return nil
	})
}

func (motifs) release() {}

func (k motifs) finder(memory int) finder { return &windows{matcher: k.matcher(memory)} }

func (k motifs) matcher(memory int) matcher {
	return &motifMatcher{motifs: k, merger: newMerger(memory/4, k.options)}
}

type motifMatcher struct {
	motifs
	from, to int
	scanner  hypal.Scanner
	merger   merger
	planes   planes.Text
	letters  []byte
}

func (m *motifMatcher) choose(from, to int, _ bool) (before, after int, planes bool) {
	m.from, m.to = from, to
	for i := from; i < to; i++ {
		before = max(before, m.program(i, Forward).Margin(), m.program(i, Reverse).Margin())
	}
	return before, before + 1, true
}

func (m *motifMatcher) match(ctx context.Context, w *window, emit func(Hit) error) error {
	var failed error
	text, letters := w.planes, func(from, to int) []byte { return w.letters[from:to] }
	if text == nil {
		text = &m.planes
		text.Set(w.letters)
	} else {
		letters = func(from, to int) []byte {
			var err error
			m.letters, err = w.source.seg.AppendText(m.letters[:0], w.source.from+uint64(from), w.source.from+uint64(to), segment.Canonical)
			failed = cmp.Or(failed, err)
			return m.letters
		}
	}
	return m.merger.merge(w, emit, func(from, to int) (full error) {
		for i := m.from; i < m.to; i++ {
			for _, strand := range w.on.each() {
				err := m.scanner.Scan(ctx, m.program(i, strand), text, letters, from, to, func(found hypal.Match) bool {
					h := w.hit(i, found.Start, found.End, found.Mispairs, strand)
					h.Structure = found.Structure
					full = m.merger.add(h)
					return full == nil
				})
				if err = cmp.Or(failed, err, full); err != nil {
					return err
				}
			}
		}
		return nil
	})
}
