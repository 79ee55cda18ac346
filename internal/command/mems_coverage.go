package command

import (
	"context"
	"iter"

	"github.com/ixstore/ixstore/query"
)

// listCoverage prints how much of each query lies in a match. Every match lies in a maximal one.
func (c *memsCommand) listCoverage(ctx context.Context, s *query.Snapshot, b *Batch) error {
	parts := c.byteMatches(ctx, s, b)
	if c.characters {
		parts = c.characterMatches(ctx, s, b)
	}
	covered := make([]int, len(b.Texts))
	var last queryPart
	for part, err := range parts {
		if err != nil {
			return err
		}
		// Neither the starts nor the ends of a query's matches ever fall.
		start := part.start
		if part.query == last.query {
			start = max(start, last.end)
		}
		covered[part.query] += part.end - start
		last = part
	}
	return b.eachGiven(func(e *entry, text []byte, i int) error {
		bytes := 0
		if i >= 0 {
			bytes = covered[i]
		}
		e.label(c.Out, "query", text)
		c.Out.Int("length", int64(len(text)))
		c.Out.Int("covered", int64(bytes))
		c.Out.Float("share", float64(bytes)/float64(max(len(text), 1)), 4)
		return c.Out.End()
	})
}

func (c *memsCommand) byteMatches(ctx context.Context, s *query.Snapshot, b *Batch) iter.Seq2[queryPart, error] {
	return func(yield func(queryPart, error) bool) {
		options := c.options
		options.MaxHits = 0
		for m, err := range s.MaximalMatches(ctx, b.Texts, options) {
			if !yield(queryPart{m.Query, m.Start, m.End}, err) {
				return
			}
		}
	}
}
