package classic

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/ixstore/ixstore/internal/bidi"
	"github.com/ixstore/ixstore/internal/match/hypal"
	"github.com/ixstore/ixstore/query/motif"
)

// maxHitBytes is the most memory that the hits of one motif may take, at 56
// bytes a hit and one for each of its letters.
const maxHitBytes = 256 << 20

const hitBytes = 56

// ErrTooManyHits is the error for a motif whose hits take over 256 MiB.
var ErrTooManyHits = fmt.Errorf("the motif's hits take over %d MiB: narrow it, or search a store, which streams them", maxHitBytes>>20)

// Motif returns the hits of m on the forward strand, by text, start, end and
// structure. It is the search that runs on a store, on one thread. The bases
// are the upper-case letters A, C, G and T, so fold a text before indexing it.
func (ix *Index) Motif(ctx context.Context, m *motif.Motif) ([]Hit, error) {
	switch {
	case ix.unbuilt():
		return nil, errUnbuilt
	case ctx == nil:
		return nil, errNilContext
	case m == nil || m.String() == "":
		return nil, errNoMotif
	}
	return ix.core.motif(ctx, (*hypal.Program)(m), maxHitBytes)
}

func (ix *core) motif(ctx context.Context, program *hypal.Program, budget int) ([]Hit, error) {
	var (
		hits    []Hit
		scanner hypal.Scanner
		window  []byte
	)
	err := program.SearchIndex(ctx, ix, hypal.Shard{}, func(rows bidi.Interval, word hypal.Word) error {
		for row, end := rowsOf(rows); row < end; row++ {
			position := ix.sa.at(row)
			text := ix.textAt(position)
			start := int(ix.starts[text])
			from := max(position-program.Margin(), start)
			to := min(position+word.Len+program.Margin(), int(ix.starts[text+1])-1)
			window = ix.read(window, from, to-from)
			err := scanner.Verify(ctx, program, window, position-from, word, func(m hypal.Match) bool {
				hits = append(hits, Hit{text, int64(from - start + m.Start), int64(from - start + m.End), m.Mispairs, m.Structure})
				budget -= hitBytes + len(m.Structure)
				return budget >= 0
			})
			if budget < 0 {
				return ErrTooManyHits
			}
			if err = cmp.Or(err, ctx.Err()); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	slices.SortFunc(hits, func(a, b Hit) int {
		return cmp.Or(cmp.Compare(a.Text, b.Text), cmp.Compare(a.Start, b.Start),
			cmp.Compare(a.End, b.End), cmp.Compare(a.Structure, b.Structure))
	})
	return hits, nil
}
