package main

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/ixstore/ixstore/query"
)

// compacted is a copy of a store after ixctl compact, by b's version.
func (b *bench) compacted(store *step, flags ...string) *step {
	ixctl := b.ixctl()
	name := b.versioned("compacted-" + store.name())
	s := b.index(name, func(out string) []string {
		return slices.Concat([]string{ixctl.out, "compact", out, "--threads", strconv.Itoa(buildThreads)}, flags)
	}, ixctl, store)
	s.ours = b.commit == ""
	s.before = func(context.Context) error { return os.CopyFS(s.out+".part", os.DirFS(store.out)) }
	return s
}

// oneSegment is a comparison that fails unless our store has one segment.
func oneSegment(_ context.Context, ours, peer string) (string, error) {
	var segments [2]int
	for i, path := range []string{ours, peer} {
		err := job{Store: path}.withSearcher(func(s *query.Searcher) error {
			segments[i] = s.Info().Segments
			return nil
		})
		if err != nil {
			return "", err
		}
	}
	if segments[0] != 1 {
		return "", fmt.Errorf("%d segments are left", segments[0])
	}
	return fmt.Sprintf("1 segment, against %d", segments[1]), nil
}

// compactRows are all optional, for they take minutes each.
func (b *bench) compactRows() []group {
	now, first := b.at(""), b.at(firstRelease)
	// Both sides compact the store that the first release has added.
	linux := func(name string, target target, flags ...string) group {
		store := first.store(b.linux(), flags...)
		return group{{name: name, work: strings.TrimSpace("Compact Linux " + strings.Join(flags, " ")), target: target,
			ours: now.compacted(store, flags...), peer: first.compacted(store, flags...), against: firstRelease, agree: oneSegment}}
	}
	// The second release sorts less at once, so its stores have more segments.
	small := func(name string, t text, budget int64) group {
		store := b.at(secondRelease).store(t, "--memory", fmt.Sprint(budget))
		return group{{name: name, work: "Compact " + t.title + " at " + mebibytes(budget), target: atMost(0),
			ours: now.compacted(store, "--memory", fmt.Sprint(budget)), peer: store, against: "its add by " + secondRelease, agree: oneSegment}}
	}
	groups := []group{
		linux("compact-linux-256", atLeast(1), "--memory", "256MiB"),
		linux("compact-linux", atLeast(2)),
		small("compact-chrx", b.chrX(), 8<<20),
		{{name: "compact-beside", work: "Small commits beside a compaction of Linux, at the 99th percentile", target: atMost(3),
			ours: first.store(b.linux()), against: "an idle writer", run: b.measureCommits}},
	}
	for _, times := range []int{5, 20, 100} {
		const budget = 4 << 20
		t := b.resized(b.dna183(), b.scaled(times*budget), mutationGap)
		groups = append(groups, small(fmt.Sprint("compact-", times), t, budget))
	}
	for _, g := range groups {
		g[0].optional, g[0].ownPeer = true, true
	}
	return groups
}
