package query

import (
	"context"
	"fmt"
	"iter"

	"github.com/ixstore/ixstore/query/motif"
)

func locate(ctx context.Context, s source, pattern []byte, m Match) iter.Seq2[Hit, error] {
	return locateAll(ctx, s, [][]byte{pattern}, m)
}

func locateAll(ctx context.Context, s source, patterns [][]byte, m Match) iter.Seq2[Hit, error] {
	return stream(ctx, s, func(v *call, emit func(Hit) error) error { return v.locate(ctx, patterns, m, emit) })
}

func (v *call) locate(ctx context.Context, patterns [][]byte, m Match, emit func(Hit) error) error {
	compile, err := v.compiler(ctx, patterns, m)
	if err == nil && v.Remote() && len(patterns) <= remoteSegments && v.countsByRank(&m, patterns...) {
		// Counting fetches the pages of all segments at once, for the seeds to find.
		err = v.countByRank(ctx, patterns, m.Strand.set(), make([]int64, len(patterns)))
	}
	if err != nil {
		return err
	}
	return v.search(ctx, len(patterns), compile, m, nil, emit)
}

func locateMotifs(ctx context.Context, s source, motifs []*motif.Motif, m Match) iter.Seq2[Hit, error] {
	return stream(ctx, s, func(v *call, emit func(Hit) error) error {
		compile, err := compileMotifs(v.Settings.Alphabet, motifs, m)
		if err != nil {
			return err
		}
		return v.search(ctx, len(motifs), compile, m, nil, emit)
	})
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
	a := v.Settings.Alphabet
	if err := m.checkAll(a, [][]byte{pattern}); err != nil {
		return "", err
	}
	text, err := v.extract(ctx, hit.Document, hit.Start, hit.End)
	if err != nil {
		return "", err
	}
	if m.Strand = Forward; hit.Reverse {
		m.Strand = Reverse
	}
	cigar, ok := newWords(a, [][]byte{pattern}, m).probes[0].Cigar(canonical[a].appendTo(nil, text))
	if !ok {
		return "", fmt.Errorf("%w: it has no hit at [%d,%d) of %q", ErrPattern, hit.Start, hit.End, hit.Document)
	}
	return cigar, nil
}
