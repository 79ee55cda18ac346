package main

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"slices"
)

// mutationGap is the mean distance between the substitutions in a copy of the text.
const mutationGap = 100

const (
	seriesSdsl    = "sdsl-lite"
	seriesSingle  = "ixstore, one at a time"
	seriesBatched = "ixstore, batched"
)

// plotRows count in texts from a hundredth of DNA-183 to ten times it. Past its
// own size, our two ways to count check each other, and sdsl-lite is left out.
func (b *bench) plotRows() []group {
	var groups []group
	for _, times := range []float64{0.01, 0.1, 1, 3, 10} {
		size := int(times * float64(b.scaled(dna183Bases)))
		t := b.dna183()
		if times != 1 {
			t = b.resized(t, size, mutationGap)
		}
		in := b.substrings(t, 250_000, dnaPattern)
		g := b.countRows("plot", t, in, 0, 0)
		g[0].point = &point{chart: &countChart, x: float64(size), per: in.n, ours: seriesSingle, peer: seriesSdsl}
		g[1].point = &point{chart: &countChart, x: float64(size), per: in.n, ours: seriesBatched, peer: seriesSdsl}
		if times > 1 {
			g[1].peer, g[1].against, g[1].point.peer = g[0].ours, "our one at a time", seriesSingle
			g = g[1:]
		}
		for i := range g {
			g[i].name, g[i].optional = "plot", true
		}
		groups = append(groups, g)
	}
	return groups
}

// resized cuts a text to size, or adds seeded copies of it with one base in about gap changed.
func (b *bench) resized(t text, size, gap int) text {
	r := t
	r.name, r.title = fmt.Sprintf("%s-%d-%d", t.name, size, gap), fmt.Sprintf("%s bases from %s", comma(size), t.title)
	r.file = b.input(r.name+".txt", []*step{t.file}, func(ctx context.Context, w *bufio.Writer) error {
		records, err := t.records(ctx)
		if err != nil {
			return err
		}
		return writeCopies(w, records[0].letters, size, gap)
	})
	return r
}

func writeCopies(w io.Writer, original []byte, size, gap int) error {
	s, letters := newSampler(nil, true), slices.Clone(original)
	for ; size > 0; size -= len(letters) {
		if _, err := w.Write(letters[:min(size, len(letters))]); err != nil {
			return err
		}
		copy(letters, original)
		for at := s.IntN(gap); at < len(letters); at += 1 + s.IntN(2*gap-1) {
			letters[at] = s.otherBase(letters[at])
		}
	}
	return nil
}
