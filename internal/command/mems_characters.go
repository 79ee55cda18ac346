package command

import (
	"context"
	"iter"
	"unicode/utf8"

	"github.com/ixstore/ixstore/query"
)

// A queryPart is a range of one of a batch's queries.
type queryPart struct{ query, start, end int }

func (p queryPart) contains(other queryPart) bool {
	return p.query == other.query && p.start <= other.start && other.end <= p.end
}

// listCharacters prints the maximal matches that are made of whole characters.
func (c *memsCommand) listCharacters(ctx context.Context, s *query.Snapshot, b *Batch) error {
	const partsAtOnce = 1024
	var parts []queryPart
	for part, err := range c.characterMatches(ctx, s, b) {
		if err != nil {
			return err
		}
		if c.limit.admit(part.query) {
			parts = append(parts, part)
		}
		if len(parts) == partsAtOnce {
			if err := c.printParts(ctx, s, b, parts); err != nil {
				return err
			}
			parts = parts[:0]
		}
	}
	return c.printParts(ctx, s, b, parts)
}

// characterMatches cuts each maximal match of bytes back to whole characters.
// Every match of characters lies in one of those, so none is missed. But once
// cut, a match may lie within its neighbour, and is then no longer maximal.
func (c *memsCommand) characterMatches(ctx context.Context, s *query.Snapshot, b *Batch) iter.Seq2[queryPart, error] {
	return func(yield func(queryPart, error) bool) {
		options := c.options
		options.MaxHits = 0
		waiting := queryPart{query: -1} // until the next match shows that it is maximal
		for m, err := range s.MaximalMatches(ctx, b.Texts, options) {
			if err != nil {
				yield(queryPart{}, err)
				return
			}
			text := b.Texts[m.Query]
			part := queryPart{query: m.Query}
			_, part.start = characterAround(text, m.Start)
			part.end, _ = characterAround(text, m.End)
			if part.start >= part.end || waiting.contains(part) {
				continue
			}
			if utf8.RuneCount(text[part.start:part.end]) < options.MinLen {
				continue
			}
			if waiting.query >= 0 && !part.contains(waiting) && !yield(waiting, nil) {
				return
			}
			waiting = part
		}
		if waiting.query >= 0 {
			yield(waiting, nil)
		}
	}
}

// printParts counts and locates matches anew, since one that was cut may occur
// more often. As a query of its own, each has one maximal match: all of it.
func (c *memsCommand) printParts(ctx context.Context, s *query.Snapshot, b *Batch, parts []queryPart) error {
	texts := make([][]byte, len(parts))
	for i, part := range parts {
		texts[i] = b.Texts[part.query][part.start:part.end]
	}
	for m, err := range s.MaximalMatches(ctx, texts, c.options) {
		if err != nil {
			return err
		}
		part := parts[m.Query]
		m.Query = part.query
		m.Start = part.start
		m.End = part.end
		if err := c.row(b, &m); err != nil {
			return err
		}
	}
	return nil
}
