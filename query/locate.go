package query

import (
	"context"
	"fmt"
	"iter"

	"github.com/ixstore/ixstore/query/motif"
)

// Locate yields the hits of a pattern in document order, then by start, end and
// strand. An error is the last thing yielded. A hit costs about half the sample
// rate in ranks; a pattern with very many is scanned for instead.
func (s *Searcher) Locate(ctx context.Context, pattern []byte, m Match) iter.Seq2[Hit, error] {
	return s.LocateAll(ctx, [][]byte{pattern}, m)
}

// LocateAll is [Searcher.Locate] for each pattern in turn. It steps them together
// to hide the wait for memory, and uses all threads.
func (s *Searcher) LocateAll(ctx context.Context, patterns [][]byte, m Match) iter.Seq2[Hit, error] {
	return stream(s, func(v *view, emit func(Hit) error) error { return v.locate(ctx, patterns, m, emit) })
}

func (v *view) locate(ctx context.Context, patterns [][]byte, m Match, emit func(Hit) error) error {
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

// Motifs is [Searcher.LocateAll] for structure motifs in DNA. Of m, only Strand,
// Limit and Via may be set.
func (s *Searcher) Motifs(ctx context.Context, motifs []*motif.Motif, m Match) iter.Seq2[Hit, error] {
	return stream(s, func(v *view, emit func(Hit) error) error {
		compile, err := compileMotifs(v.Settings.Alphabet, motifs, m)
		if err != nil {
			return err
		}
		return v.search(ctx, len(motifs), compile, m, nil, emit)
	})
}

// Cigar returns the alignment behind a hit of a pattern, along the forward strand
// and in the notation of SAM: runs of M, I and D. Gaps lie as far left as they can.
func (s *Searcher) Cigar(ctx context.Context, pattern []byte, hit Hit, m Match) (string, error) {
	if m.Edits == 0 {
		return fmt.Sprintf("%dM", hit.End-hit.Start), nil
	}
	a := s.Info().Alphabet
	if err := m.checkAll(a, [][]byte{pattern}); err != nil {
		return "", err
	}
	text, err := s.Extract(ctx, hit.Document, hit.Start, hit.End)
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
