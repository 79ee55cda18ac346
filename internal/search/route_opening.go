package search

import (
	"context"

	"github.com/ixstore/ixstore/internal/match"
)

// Under a limit, a scan ends as soon as it has enough hits, while the index must
// locate all its rows before it can give the first. Whether rows that await a check
// are hits is not known in advance. So where they are many, a part of their cost
// goes to a scan of the opening of the text, which may make them unnecessary.

// scanOpening returns the hits of pattern i in the first so many positions of the
// text if they meet the limit, and otherwise nil.
func (j *job) scanOpening(ctx context.Context, i int, positions uint64) ([]match.Hit, error) {
	var hits []match.Hit
	hold := func(h match.Hit) error {
		hits = append(hits, h)
		return nil
	}
	q := newQuota(i, i+1, j.request.Limit)
	err := j.scanArea(ctx, i, i+1, j.call.opening(positions), q.filter(hold))
	if !q.met() {
		hits = nil
	}
	return hits, ignoreLimit(err)
}

// opening returns the area of the first so many positions of the text.
func (c *Call) opening(positions uint64) area {
	return func(use func(match.Span) error) error {
		left := positions
		return c.allText(func(s match.Span) error {
			s.To = min(s.To, s.From+left)
			left -= s.To - s.From
			return use(s)
		})
	}
}

// reportOpening emits the hits that scanOpening has found.
func (j *job) reportOpening(hits []match.Hit) error {
	out := j.newOutput()
	for _, h := range hits {
		if err := out.put(h); err != nil {
			return ignoreLimit(err)
		}
	}
	return nil
}
