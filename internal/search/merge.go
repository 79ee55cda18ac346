package search

import (
	"cmp"
	"errors"
	"iter"

	"github.com/ixstore/ixstore/internal/match"
)

// A Stream runs a search. It emits hits in order, and stops at the first error of emit.
type Stream func(emit func(match.Hit) error) error

var errAbandoned = errors.New("no more hits of this stream are wanted")

// Merge emits the hits of two streams in one order.
func Merge(a, b Stream, compare func(a, b match.Hit) int, emit func(match.Hit) error) error {
	var failed error // of b
	next, stop := iter.Pull(func(yield func(match.Hit) bool) {
		failed = b(func(h match.Hit) error {
			if !yield(h) {
				return errAbandoned
			}
			return nil
		})
	})
	defer stop()
	waiting, more := next()
	emitWhile := func(due func(match.Hit) bool) error {
		for more && due(waiting) {
			if err := emit(waiting); err != nil {
				return err
			}
			waiting, more = next()
		}
		return failed
	}
	err := a(func(h match.Hit) error {
		if err := emitWhile(func(other match.Hit) bool { return compare(other, h) < 0 }); err != nil {
			return err
		}
		return emit(h)
	})
	if err != nil {
		return err
	}
	return emitWhile(func(match.Hit) bool { return true })
}

// ByPlace orders hits by document, and then by start.
func ByPlace(a, b match.Hit) int {
	return cmp.Or(cmp.Compare(a.DocumentID, b.DocumentID), match.CompareHits(a, b))
}

// ByPattern is the order in which a search emits its hits.
func ByPattern(a, b match.Hit) int { return cmp.Or(cmp.Compare(a.Pattern, b.Pattern), ByPlace(a, b)) }

// Limited returns an emit that passes on at most so many hits of each of some patterns, or all
// if the limit is 0.
func Limited(patterns int, limit int64, emit func(match.Hit) error) func(match.Hit) error {
	limited := newQuota(0, patterns, limit).filter(emit)
	return func(h match.Hit) error { return ignoreLimit(limited(h)) }
}
