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
	"github.com/ixstore/ixstore/internal/match/near"
	"github.com/ixstore/ixstore/internal/segment"
	"github.com/ixstore/ixstore/query/scan"
)

// words is the kind of the patterns that are strings of letters.
type words struct {
	alphabet codec.Alphabet
	options  Match
	strands  []Strand
	probes   []near.Pattern // by pattern, and then by strand
	exact    bool

	taken []int64 // the live rows of each pattern's seeds, under a small limit

	// Memory that the next job uses again, because mapping fresh memory is slow.
	letters  []byte // of all probes
	prefixes [][]byte
	found    []segment.Rows
}

var spareWords = sync.Pool{New: func() any { return new(words) }}

func (w *words) release() {
	if cap(w.letters) <= 1<<20 {
		spareWords.Put(w)
	}
}

func newWords(a codec.Alphabet, patterns [][]byte, m Match) *words {
	w := spareWords.Get().(*words)
	w.alphabet, w.options, w.strands, w.exact, w.taken = a, m, m.Strand.set().each(), m.exact(a), nil
	probe := near.Pattern{Classes: near.Exact, Errors: m.Mismatches + m.Edits, Edits: m.Edits > 0, All: m.All}
	anyCase := m.IgnoreCase && a == codec.Bytes
	if m.IUPAC {
		probe.Classes = near.IUPAC
	} else if anyCase {
		probe.Classes = near.ASCIICase
	}
	w.probes = slices.Grow(w.probes[:0], len(patterns)*len(w.strands))
	w.letters = slices.Grow(w.letters[:0], totalLen(patterns)*len(w.strands))
	for _, pattern := range patterns {
		for _, strand := range w.strands {
			w.letters = appendCanonical(w.letters, a, pattern, strand)
			if probe.Letters = w.letters[len(w.letters)-len(pattern):]; anyCase && probe.Errors == 0 {
				probe.Classes = near.UnicodeCase(probe.Letters)
			}
			w.probes = append(w.probes, probe)
		}
	}
	return w
}

// split returns the pattern and strand of a probe.
func (w *words) split(probe int) (int, Strand) {
	shift := len(w.strands) - 1
	return probe >> shift, w.strands[probe&shift]
}

func (w *words) profile(i int) profile {
	p, strands := &w.probes[i*len(w.strands)], float64(len(w.strands))
	f := profile{length: len(p.Letters), indexable: true, disjoint: p.Errors == 0, scanCost: 0.7 * strands, verifyCost: float64(len(p.Letters)) / 8}
	switch {
	case p.Edits:
		f.lead, f.trail, f.scanCost, f.verifyCost = p.Errors, p.Errors, 2.2*strands, 100*float64(p.Errors)+f.verifyCost
	case w.exact && w.alphabet == codec.DNA:
		f.scanCost = 0.5 * strands
	case w.exact:
		f.scanCost = 0.15
	}
	return f
}

var walkers = sync.Pool{New: func() any { return new(near.Walker) }}

func (w *words) seeds(ctx context.Context, ix *segment.Index, c *collector) error {
	if w.exact {
		return w.exactSeeds(ctx, ix, c)
	}
	index := near.Index{Index: ix, Reach: int(ix.Overlap()), OneWay: ix.OneWay, Variety: 4,
		Start: ix.Shortcut(len(w.probes) * (w.probes[0].Errors + 1)).Start,
		Find:  func(words [][]byte, found []bidi.Interval) error { return ix.FindWords(ctx, words, found) }}
	if w.alphabet == codec.Protein {
		index.Variety = 16
	}
	// The walker counts steps, for each strand on its own.
	stepCost, shift := walkCost*c.planner.step, len(w.strands)-1
	steps := make([]float64, len(w.probes))
	hopeless := map[int]bool{} // by length, which alone decides it for plain letters
	for i := range w.probes {
		budget, length := &c.budgets[i>>shift], len(w.probes[i].Letters)
		if _, known := hopeless[length]; (!known || w.options.IUPAC) && *budget >= 0 && *budget != unlimited {
			steps, rows := index.Work(&w.probes[i])
			if c.counts != nil && w.probes[i].Errors == 0 {
				rows = 0 // They are counted without being located.
			}
			scale := float64(len(w.strands)) * float64(c.rows) / float64(ix.Rows)
			hopeless[length] = scale*(steps*stepCost+rows*c.planner.locate) > c.planner.budget(w.profile(i>>shift))
		}
		if hopeless[length] {
			*budget = -1
		}
		steps[i] = *budget / stepCost / float64(len(w.strands))
	}
	var failed error
	walker := walkers.Get().(*near.Walker)
	defer walkers.Put(walker)
	err := walker.Search(ctx, index, w.probes, steps, func(s near.Seed) {
		pattern, strand := w.split(s.Pattern)
		if failed == nil {
			failed = c.add(seed{lo: s.Lo, width: s.Width, pattern: int32(pattern), offset: int32(s.Offset), tag: newTag(strand, s.Distance)})
		}
		if failed != nil || c.budgets[pattern] < 0 {
			steps[s.Pattern] = -1
		}
	})
	for i := range c.budgets {
		c.budgets[i] = min(c.budgets[i], min(steps[i<<shift], steps[i<<shift+shift])*stepCost*float64(len(w.strands)))
	}
	return cmp.Or(failed, err)
}

// smallLimit is the limit up to which an exact search takes whichever rows come
// first. It then always uses the index, so that the hits do not depend on the planner.
const smallLimit = 1024

// exactSeeds finds a pattern that is longer than an overlap by its prefix.
func (w *words) exactSeeds(ctx context.Context, ix *segment.Index, c *collector) error {
	w.prefixes = append(w.prefixes[:0], make([][]byte, len(w.probes))...)
	w.found = append(w.found[:0], make([]segment.Rows, len(w.probes))...)
	prefixes, found := w.prefixes, w.found
	for i := range w.probes {
		if pattern, _ := w.split(i); c.budgets[pattern] >= 0 {
			prefixes[i] = w.probes[i].Letters[:min(len(w.probes[i].Letters), int(ix.Overlap()))]
		}
	}
	if err := ix.FindAll(ctx, prefixes, found); err != nil {
		return err
	}
	for i, rows := range found {
		if prefixes[i] == nil || rows.Lo == rows.Hi {
			continue
		}
		pattern, strand := w.split(i)
		s := seed{lo: rows.Lo, width: rows.Hi - rows.Lo, pattern: int32(pattern), tag: newTag(strand, 0)}
		if len(prefixes[i]) < len(w.probes[i].Letters) {
			s.tag = newTag(strand, -1)
		} else if w.options.Limit > 0 && w.options.Limit <= smallLimit && c.trims {
			if err := w.trim(ix, &s, c); err != nil {
				return err
			}
		}
		if s.width > 0 {
			if err := c.add(s); err != nil {
				return err
			}
		}
	}
	return nil
}

// trim cuts a seed down to about the rows that its pattern still needs.
func (w *words) trim(ix *segment.Index, s *seed, c *collector) error {
	if w.taken == nil {
		w.taken = make([]int64, len(c.budgets))
	}
	c.budgets[s.pattern] = unlimited
	need := uint64(max(w.options.Limit-w.taken[s.pattern], 0))
	for width := min(need, s.width); ; width = min(2*width, s.width) {
		live, err := ix.Live(s.lo, width)
		if err != nil || live >= need || width == s.width {
			s.width = width
			w.taken[s.pattern] += int64(live)
			return err
		}
	}
}

func (w *words) finder(memory int) finder { return &windows{matcher: w.matcher(memory)} }

func (w *words) matcher(memory int) matcher {
	return &wordMatcher{words: w, merger: newMerger(memory/2, w.options)}
}

type wordMatcher struct {
	*words
	from, to int // probes
	sweep    bool
	// compiled finds the probes, once a sweep for exact patterns has begun.
	compiled *scan.Matcher
	merger   merger
	found    []near.Match
}

func (m *wordMatcher) choose(from, to int, sweep bool) (before, after int, planes bool) {
	if from, to = from*len(m.strands), to*len(m.strands); from != m.from || to != m.to {
		m.from, m.to, m.compiled = from, to, nil
	}
	m.sweep = sweep
	for i := from; i < to; i++ {
		b, a := m.probes[i].Margins()
		before, after = max(before, b), max(after, a)
	}
	return before, after, false
}

func (m *wordMatcher) match(ctx context.Context, w *window, emit func(Hit) error) error {
	if m.exact && m.sweep {
		return m.matchExactly(w, emit)
	}
	return m.merger.merge(w, emit, func(from, to int) error {
		for i := m.from; i < m.to; i++ {
			pattern, strand := m.split(i)
			if !w.on.has(strand) {
				continue
			}
			if to-from > 1024 && ctx.Err() != nil {
				return ctx.Err()
			}
			m.found = m.probes[i].Find(m.found[:0], w.letters, from, to)
			for _, f := range m.found {
				if err := m.merger.add(w.hit(pattern, f.Start, f.End, f.Distance, strand)); err != nil {
					return err
				}
			}
		}
		return nil
	})
}

func (m *wordMatcher) matchExactly(w *window, emit func(Hit) error) (err error) {
	if m.compiled == nil {
		var letters [][]byte
		for _, p := range m.probes[m.from:m.to] {
			letters = append(letters, p.Letters)
		}
		if m.compiled, err = scan.Compile(letters, m.options.Algorithm); errors.Is(err, scan.ErrTooLarge) {
			return fmt.Errorf("%w: %w", ErrLimit, err)
		} else if err != nil {
			return fmt.Errorf("%w: %w", ErrOptions, err)
		}
	}
	for found := range m.compiled.Locate(w.letters[w.from:]) {
		start, probe := w.from+int(found.Start), m.from+found.Pattern
		if start >= w.to {
			break
		}
		pattern, strand := m.split(probe)
		if err := emit(w.hit(pattern, start, start+len(m.probes[probe].Letters), 0, strand)); err != nil {
			return err
		}
	}
	return nil
}
