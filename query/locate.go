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
	request, err := c.compile(ctx, patterns, m)
	if err != nil {
		return err
	}
	if c.view.countsByRank(&m, patterns...) {
		if err := c.engine.Preload(ctx, patterns, request.Strands); err != nil {
			return err
		}
	}
	return c.engine.Locate(ctx, request, emit)
}

func locateMotifs(ctx context.Context, s source, motifs []*motif.Motif, m Match) iter.Seq2[Hit, error] {
	return streamHits(ctx, s, func(c *call, emit func(match.Hit) error) error {
		compiled, err := compileMotifs(c.view.alphabet(), motifs, m)
		if err != nil {
			return err
		}
		return c.engine.Locate(ctx, m.request(compiled), emit)
	})
}

// compileMotifs checks the motifs, and hands them to their kind.
func compileMotifs(a codec.Alphabet, motifs []*motif.Motif, m Match) (match.Patterns, error) {
	if err := m.checkForMotifs(a); err != nil {
		return match.Patterns{}, err
	}
	programs := make([]*hypal.Program, len(motifs))
	for i, one := range motifs {
		if one == nil || one.String() == "" {
			return match.Patterns{}, &PatternError{i, errors.New("it does not come from motif.Parse")}
		}
		programs[i] = (*hypal.Program)(one)
	}
	return kindInput{alphabet: a, match: m, motifs: programs}.compile()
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
	text, err := v.extract(ctx, hit.Document, hit.Start, hit.End)
	if err != nil {
		return "", err
	}
	m.Strand = Forward
	if hit.Reverse {
		m.Strand = Reverse
	}
	alignment, ok := stringkind.Cigar(pattern, text, m.stringOptions(v.alphabet()))
	if !ok {
		return "", fmt.Errorf("%w: it has no hit at [%d,%d) of %q", ErrPattern, hit.Start, hit.End, hit.Document)
	}
	return alignment, nil
}
