package main

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/cespare/xxhash/v2"

	"github.com/ixstore/ixstore/builder"
	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/query"
	"github.com/ixstore/ixstore/query/classic"
	"github.com/ixstore/ixstore/query/motif"
	"github.com/ixstore/ixstore/store"
)

// A result is one row of a comparison.
type result struct {
	name, title string
	number      int // in the thesis, or 0
	stored      bool
	bytes       int64
	build       time.Duration
	searches    []measured // by motif
}

type measured struct {
	answer
	time time.Duration
}

// An answer stands for a set of hits, so that none need be kept.
type answer struct {
	hits int64
	sum  uint64 // of their hashes
}

func (a *answer) add(hit classic.Hit) {
	var key []byte
	for _, n := range [...]int64{int64(hit.Text), hit.Start, hit.End, int64(hit.Distance)} {
		key = binary.AppendVarint(key, n)
	}
	a.hits++
	a.sum += xxhash.Sum64(append(key, hit.Structure...))
}

// disagreement names each search whose hits are not those of the first index.
func disagreement(motifs []string, results []result) (err error) {
	first := results[0]
	for _, r := range results[1:] {
		for i, m := range r.searches {
			if want := first.searches[i]; m.answer != want.answer {
				err = errors.Join(err, fmt.Errorf("%s and %s disagree on %s: they find different sets, of %d and %d hits",
					first.name, r.name, motifs[i], want.hits, m.hits))
			}
		}
	}
	return err
}

// measure times a search for each motif, and adds the result.
func (c *compareCommand) measure(r result, search func(*motif.Motif, *answer) error) error {
	r.searches = make([]measured, len(c.motifs))
	for i, m := range c.motifs {
		start := time.Now()
		if err := search(m, &r.searches[i].answer); err != nil {
			return fmt.Errorf("%s: %w", c.names[i], err)
		}
		r.searches[i].time = time.Since(start)
	}
	c.results = append(c.results, r)
	return nil
}

func (c *compareCommand) measureClassic(ctx context.Context, kind classic.Kind) error {
	c.Say("measuring %s", kind)
	start := time.Now()
	index, err := kind.Build(ctx, c.texts...)
	if err != nil {
		return err
	}
	r := result{name: kind.String(), title: kind.Title(), number: kind.Number(), bytes: index.Size(), build: time.Since(start)}
	return c.measure(r, func(m *motif.Motif, found *answer) error {
		hits, err := index.Motif(ctx, m)
		for _, hit := range hits {
			found.add(hit)
		}
		return err
	})
}

func (c *compareCommand) measureStored(ctx context.Context, st *store.Store) (err error) {
	c.Say("measuring a store")
	start := time.Now()
	c.layout.Alphabet = codec.DNA
	err = c.withWriter(ctx, st, c.layout, func(w *builder.Writer) error {
		for i, text := range c.texts {
			if err := w.Add(ctx, builder.Document{Name: strconv.Itoa(i), Text: bytes.NewReader(text)}); err != nil {
				return err
			}
			c.texts[i] = nil // The writer has the whole budget.
		}
		return w.Compact(ctx)
	})
	if err != nil {
		return err
	}
	r := result{stored: true, build: time.Since(start)}
	if r.bytes, err = st.DiskBytes(); err != nil {
		return err
	}
	return c.WithSnapshot(st, func(s *query.Snapshot) error {
		for _, via := range []query.Via{query.ViaIndex, query.ViaScan} {
			r.name, r.title = "store-"+via.String(), "store, by "+via.String()
			search := func(m *motif.Motif, found *answer) error { return searchStored(ctx, s, m, via, found) }
			// The other indexes are in memory, so read the pages before timing.
			for _, m := range c.motifs {
				if err := search(m, new(answer)); err != nil {
					return err
				}
			}
			if err := c.measure(r, search); err != nil {
				return err
			}
		}
		return nil
	})
}

func searchStored(ctx context.Context, s *query.Snapshot, m *motif.Motif, via query.Via, found *answer) error {
	for hit, err := range s.Motifs(ctx, []*motif.Motif{m}, query.Match{Via: via}) {
		if err != nil {
			return err
		}
		text, err := strconv.Atoi(hit.Document)
		if err != nil {
			return err
		}
		found.add(classic.Hit{Text: text, Start: hit.Start, End: hit.End, Distance: hit.Distance, Structure: hit.Structure})
	}
	return nil
}
