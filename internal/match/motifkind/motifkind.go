// Package motifkind is the kind of the structure motifs, which package hypal matches.
//
// The seeds of a motif are the strings that fit its anchor: a loop and the innermost
// pairs of its stem. All their rows must be checked in the text.
package motifkind

import (
	"context"
	"errors"
	"sync"

	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/internal/cost"
	"github.com/ixstore/ixstore/internal/match"
	"github.com/ixstore/ixstore/internal/match/hypal"
	"github.com/ixstore/ixstore/internal/parallel"
	"github.com/ixstore/ixstore/internal/segment"
)

// Options say how motifs are searched for.
type Options struct {
	Strands match.Strands
	Limit   int64
	Ends    match.Ends
}

// Compile returns the patterns of a call. It keeps the slice.
func Compile(motifs []*hypal.Program, opts Options) match.Patterns {
	return match.Patterns{
		Len:   len(motifs),
		Batch: func(from, to int) match.Batch { return &batch{opts: opts, motifs: motifs[from:to]} },
	}
}

type batch struct {
	opts   Options
	motifs []*hypal.Program
}

// program returns motif i as it reads on a strand.
func (b *batch) program(i int, strand match.Strand) *hypal.Program {
	if strand == match.Reverse {
		return b.motifs[i].Reverse()
	}
	return b.motifs[i]
}

func (b *batch) Profile(i int) match.Profile {
	p := b.motifs[i]
	strands := float64(len(b.opts.Strands.List()))
	return match.Profile{
		Cost: cost.Pattern{
			Indexable: true,
			Scan:      p.ScanCost()*strands - cost.MotifFetchSaving,
			Check:     p.VerifyCost() + cost.MotifWindow,
		},
		// The anchor may lie anywhere in a hit.
		Lead: p.MaxLen(),
	}
}

func (b *batch) FindSeeds(ctx context.Context, ix *segment.Index, s *match.Seeding) error {
	for i := range b.motifs {
		for _, strand := range b.opts.Strands.List() {
			if s.Allowances[i] < 0 || !b.worthSeeding(ix, s.Model, i, strand) {
				s.Allowances[i] = cost.Spent
				break
			}
			err := b.findAnchors(ctx, ix, s, i, strand)
			if err != nil && !errors.Is(err, errAllowanceSpent) {
				return err
			}
		}
	}
	return nil
}

// worthSeeding reports whether the index can find motif i, and would do so for less
// than a scan if the text were random.
func (b *batch) worthSeeding(ix *segment.Index, model *cost.Model, i int, strand match.Strand) bool {
	p := b.program(i, strand)
	if uint64(p.MaxLen()) > ix.Overlap() {
		return false
	}
	stepCost := model.BacktrackStep()
	if ix.OneWay {
		stepCost *= cost.OneWayFactor
	}
	steps, rows := p.IndexWork(ix.Rows)
	scale := model.Scale(ix.Rows, len(b.opts.Strands.List()))
	costs := b.Profile(i).Cost
	left := model.Allowance(costs) - model.Backtracking(scale*steps, stepCost)
	return model.WorthLocating(costs, scale*rows, scale*rows, left)
}

var errAllowanceSpent = errors.New("the motif has spent its time in the index")

// findAnchors adds the seeds of motif i on one strand. Each thread takes a shard of
// the search.
func (b *batch) findAnchors(ctx context.Context, ix *segment.Index, s *match.Seeding, i int, strand match.Strand) error {
	tag := match.NewTag(strand, match.Unchecked)
	var adding sync.Mutex
	add := func(rows bidi.Interval, _ hypal.Word) error {
		adding.Lock()
		defer adding.Unlock()
		if s.Allowances[i] < 0 {
			return errAllowanceSpent
		}
		return s.Add(match.Seed{Lo: rows.Lo, Width: rows.Width, Pattern: int32(i), Tag: tag})
	}
	p := b.program(i, strand)
	return parallel.Each(ctx, s.Threads, s.Threads, func(ctx context.Context, shard int) error {
		return p.SearchIndex(ctx, ix, hypal.Shard{Index: shard, Count: s.Threads}, add)
	})
}

func (*batch) Release() {}

func (*batch) Needles(int) []string { return nil }
