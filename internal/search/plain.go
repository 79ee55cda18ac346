package search

import (
	"context"
	"io"

	"github.com/ixstore/ixstore/internal/budget"
	"github.com/ixstore/ixstore/internal/match"
)

// A PlainScan searches texts that are in no store. There is nothing to plan, so it
// only applies the limit, which counts over all texts.
type PlainScan struct {
	checker match.PlainChecker
	quota   *quota
}

// NewPlainScan prepares patterns, with a limit on the hits of each, or 0 for none.
func NewPlainScan(patterns match.Patterns, limit int64) *PlainScan {
	return &PlainScan{
		checker: patterns.Batch(0, patterns.Len).NewPlainChecker(budget.PlainTextShare()),
		quota:   newQuota(0, patterns.Len, limit),
	}
}

// Locate emits the hits in one document, by start. It reads no text past the limit.
func (s *PlainScan) Locate(ctx context.Context, name string, text io.Reader, emit func(match.Hit) error) error {
	if s.quota.met() {
		return nil
	}
	return ignoreLimit(s.checker.Check(ctx, name, text, s.quota.filter(emit)))
}
