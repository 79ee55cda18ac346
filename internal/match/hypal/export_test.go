package hypal

import (
	"context"
	"slices"

	"github.com/ixstore/ixstore/internal/bidi"
)

// Find returns all hits in an index of n letters, in the order of Compare.
// letters returns a range of the canonical text, with 0 for a separator.
func (p *Program) Find(ctx context.Context, ix bidi.Index, letters func(from, to int) []byte, n int) ([]Match, error) {
	var (
		s     Scanner
		out   []Match
		rows  []uint64
		words []Word
	)
	flush := func() error {
		if err := ix.Positions(rows); err != nil {
			return err
		}
		for i, pos := range rows {
			if pos >= uint64(n) {
				return errOutsideText
			}
			from, to := max(int(pos)-p.Margin(), 0), min(int(pos)+words[i].Len+p.Margin(), n)
			err := s.Verify(ctx, p, letters(from, to), int(pos)-from, words[i], func(m Match) bool {
				out = append(out, Match{m.Start + from, m.End + from, m.Mispairs, m.Structure})
				return true
			})
			if err != nil {
				return err
			}
		}
		rows, words = rows[:0], words[:0]
		return ctx.Err()
	}
	err := p.SearchIndex(ctx, ix, Shard{}, func(iv bidi.Interval, w Word) error {
		for row := iv.Lo; row < iv.Lo+iv.Width; row++ {
			if rows, words = append(rows, row), append(words, w); len(rows) == batch {
				if err := flush(); err != nil {
					return err
				}
			}
		}
		return nil
	})
	if err == nil {
		err = flush()
	}
	if err != nil {
		return nil, err
	}
	slices.SortFunc(out, Compare)
	return out, nil
}
