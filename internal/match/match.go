// Package match says what a kind of pattern must do to be searched for, and has
// the tools that the kinds share.
//
// A kind does two things. In an index it finds seeds: strings of which every hit
// holds one. In the text it checks which hits start at some places. Package search
// decides which places those are, so the index only ever saves work.
//
// Each kind is one package that implements [Batch]: stringkind, regexkind and
// motifkind. The table in query/kinds.go registers them. Packages near, regex and
// hypal are the algorithms behind those three, and know nothing of stores.
package match

import (
	"cmp"
	"context"
	"errors"
	"io"

	"github.com/ixstore/ixstore/internal/budget"
	"github.com/ixstore/ixstore/internal/cost"
	"github.com/ixstore/ixstore/internal/segment"
)

// Patterns are the patterns of one call, all of one kind.
type Patterns struct {
	Len int
	// Exact says that their seeds come from the forward BWT alone, and are whole hits.
	Exact bool
	// Batch prepares patterns [from, to), and numbers them from 0.
	Batch func(from, to int) Batch
}

// A Batch is some patterns that are searched for together.
type Batch interface {
	// Profile describes pattern i.
	Profile(i int) Profile
	// Needles returns strings such that the check of pattern i needs only the starts at which
	// one of them occurs, or nil if none are known. A small ASCII letter stands for either case.
	Needles(i int) []string
	// FindSeeds searches one segment for the patterns that have an allowance.
	FindSeeds(ctx context.Context, ix *segment.Index, s *Seeding) error
	// NewChecker returns a Checker for one goroutine, which may look in the clips first.
	NewChecker(share budget.Share, clips Clips) Checker
	// NewPlainChecker returns a PlainChecker for all the patterns.
	NewPlainChecker(share budget.Share) PlainChecker
	// Release may be called once nothing uses the batch or its checkers any more.
	Release()
}

// A Profile is what the routes of a search need to know about a pattern.
type Profile struct {
	Cost cost.Pattern
	// A hit starts at most Lead letters before the place where one of its seeds
	// puts it, and at most Trail after.
	Lead, Trail int
	// The check of a start reads Before letters before it, and After from it on. Both are
	// 0 if that is not known, and nothing is then clipped.
	Before, After int
	// Length is that of a hit that a seed covers whole.
	Length int
	// Disjoint says that no two seeds are the same hit, so that rows can be counted.
	Disjoint bool
	// RepeatsRows says that seeds often share rows, which are worth removing.
	RepeatsRows bool
	// WholeDocuments says that a hit depends on the hits before it, so that one
	// Checker must get all the stretches of a document. A batch's patterns agree on it.
	WholeDocuments bool
}

// A Checker finds the hits that start in stretches of stored text.
type Checker interface {
	// Begin starts on patterns [from, to), whose hits go to emit by start.
	Begin(from, to int, access Access, emit func(Hit) error)
	// Check takes the stretches in order. It may hold some back until End.
	Check(ctx context.Context, s Stretch) error
	End(ctx context.Context) error
}

// A PlainChecker finds the hits in documents that are in no store.
type PlainChecker interface {
	// Check emits the hits of one document, by start.
	Check(ctx context.Context, name string, text io.Reader, emit func(Hit) error) error
}

// A Hit is an occurrence of a pattern.
type Hit HitFields

// HitFields are the fields of query.Hit, so that the two convert to each other.
type HitFields = struct {
	Pattern    int
	Document   string
	DocumentID uint64
	Start, End int64
	Distance   int
	Reverse    bool
	Structure  string
}

// CompareHits orders the hits of one document: by start, pattern, end, strand and
// structure.
func CompareHits(a, b Hit) int {
	switch {
	case a.Start != b.Start:
		return cmp.Compare(a.Start, b.Start)
	case a.Pattern != b.Pattern:
		return cmp.Compare(a.Pattern, b.Pattern)
	case a.End != b.End:
		return cmp.Compare(a.End, b.End)
	case a.Reverse == b.Reverse:
		return cmp.Compare(a.Structure, b.Structure)
	case a.Reverse:
		return 1
	}
	return -1
}

// The errors of the same names in package query.
var (
	ErrOptions = errors.New("invalid search options")
	ErrLimit   = errors.New("limit exceeded")
)

// A PatternError says which pattern a kind cannot compile. Package query turns it
// into its own.
type PatternError struct {
	Pattern int
	Err     error
}

func (e *PatternError) Error() string { return e.Err.Error() }
