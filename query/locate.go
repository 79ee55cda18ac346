package query

import (
	"context"
	"errors"
	"fmt"
	"iter"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/match"
	"github.com/ixstore/ixstore/internal/match/hypal"
	"github.com/ixstore/ixstore/internal/match/stringkind"
	"github.com/ixstore/ixstore/internal/search"
	"github.com/ixstore/ixstore/query/motif"
)

func locate(ctx context.Context, s source, pattern []byte, m Match) iter.Seq2[Hit, error] {
	return locateAll(ctx, s, [][]byte{pattern}, m)
}

func locateAll(ctx context.Context, s source, patterns [][]byte, m Match) iter.Seq2[Hit, error] {
	return streamHits(ctx, s, func(c *call, emit func(match.Hit) error) error {
		return c.locate(ctx, patterns, m, emit)
	})
}

func (c *call) locate(ctx context.Context, patterns [][]byte, m Match, emit func(match.Hit) error) error {
	if err := m.checkAll(c.view.alphabet(), patterns); err != nil {
		return err
	}
	in := kindInput{alphabet: c.view.alphabet(), match: m, patterns: patterns}
	if !m.Best {
		return c.locateChecked(ctx, in, emit)
	}
	stratum := func(patterns [][]byte, errors int, emit func(match.Hit) error) error {
		in.patterns = patterns
		in.errors = errors
		return c.locateChecked(ctx, in, emit)
	}
	return c.engine.Best(patterns, m.Mismatches+m.Edits, stratum, emit)
}

// locateChecked runs one search, or for circular documents the two of package match.
func (c *call) locateChecked(ctx context.Context, in kindInput, emit func(match.Hit) error) error {
	if !in.match.Circular || in.match.Regex {
		return c.stream(ctx, in)(emit)
	}
	inside, crossing := in, in
	inside.ends = match.RingInside
	crossing.ends = match.RingCrossing
	emit = search.Limited(len(in.patterns)+len(in.motifs), in.match.Limit, emit)
	return search.Merge(c.stream(ctx, inside), c.stream(ctx, crossing), search.ByPattern, emit)
}

func (c *call) stream(ctx context.Context, in kindInput) search.Stream {
	return func(emit func(match.Hit) error) error {
		request, err := c.request(ctx, in)
		if err != nil {
			return err
		}
		if in.motifs == nil && c.view.countsByRank(&in.match, in.patterns...) {
			if err := c.engine.Preload(ctx, in.patterns, request.Strands); err != nil {
				return err
			}
		}
		return c.engine.Locate(ctx, request, emit)
	}
}

func locateMotifs(ctx context.Context, s source, motifs []*motif.Motif, m Match) iter.Seq2[Hit, error] {
	return streamHits(ctx, s, func(c *call, emit func(match.Hit) error) error {
		in, err := checkMotifs(c.view.alphabet(), motifs, m)
		if err != nil {
			return err
		}
		return c.locateChecked(ctx, in, emit)
	})
}

// checkMotifs returns the input for their kind.
func checkMotifs(a codec.Alphabet, motifs []*motif.Motif, m Match) (kindInput, error) {
	if err := m.checkForMotifs(a); err != nil {
		return kindInput{}, err
	}
	programs := make([]*hypal.Program, len(motifs))
	for i, one := range motifs {
		if one == nil || one.String() == "" {
			return kindInput{}, &PatternError{i, errors.New("it does not come from motif.Parse")}
		}
		programs[i] = (*hypal.Program)(one)
	}
	return kindInput{alphabet: a, match: m, motifs: programs}, nil
}

func cigar(ctx context.Context, s source, pattern []byte, hit Hit, m Match) (string, error) {
	v, err := begin(ctx, s)
	if err != nil {
		return "", err
	}
	defer v.release()
	if m.Edits == 0 {
		return fmt.Sprintf("%dM", hit.End-hit.Start), nil
	}
	if err := m.checkAll(v.alphabet(), [][]byte{pattern}); err != nil {
		return "", err
	}
	text, err := v.textOfHit(ctx, hit, len(pattern), &m)
	if err != nil {
		return "", err
	}
	m.Strand = Forward
	if hit.Reverse {
		m.Strand = Reverse
	}
	in := kindInput{alphabet: v.alphabet(), match: m, errors: max(hit.Distance, 0)}
	alignment, ok := stringkind.Cigar(pattern, text, hit.Distance, in.stringOptions())
	if !ok {
		return "", fmt.Errorf("%w: it has no hit at [%d,%d) of %q", ErrPattern, hit.Start, hit.End, hit.Document)
	}
	return alignment, nil
}

// textOfHit returns the letters that an alignment of a pattern of some length needs.
func (v *view) textOfHit(ctx context.Context, hit Hit, patternLen int, m *Match) ([]byte, error) {
	if !m.Best && !m.Circular {
		return v.extract(ctx, hit.Document, hit.Start, hit.End)
	}
	p, err := v.named(hit.Document)
	if err != nil {
		return nil, err
	}
	size, err := p.DocumentLen()
	if err != nil {
		return nil, err
	}
	length := int64(size)
	end := hit.End
	if m.Best {
		end = hit.Start + int64(patternLen+m.Edits)
	}
	text, err := v.extract(ctx, hit.Document, hit.Start, min(end, length))
	if err != nil || end <= length || !m.Circular {
		return text, err
	}
	again, err := v.extract(ctx, hit.Document, 0, min(end-length, length))
	return append(text, again...), err
}
