package main

import (
	"bufio"
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/ixstore/ixstore/builder/corpus"
	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/query"
)

// secondRelease is the last release that had to index all text as it came.
const secondRelease = "c74e976"

// records is 2 million JSON Lines records, each with an ID and 40 bytes of text.
func (b *bench) records() text {
	file := b.input("records.jsonl", nil, func(_ context.Context, w *bufio.Writer) error {
		random := rand.New(rand.NewPCG(1, 2))
		verbs := []string{"GET", "PUT", "DEL", "ASK"}
		for i := range b.scaled(2_000_000) {
			fmt.Fprintf(w, `{"id":"event-%d","text":"%s /items/%08x by user%05d in %02dms"}`+"\n",
				i, verbs[random.IntN(len(verbs))], random.Uint32(), random.IntN(100_000), random.IntN(100))
		}
		return nil
	})
	return text{"records", "2 M records of 40 bytes", corpus.JSONL, codec.Bytes, file}
}

// deferRows measure --defer-index.
func (t treeBench) deferRows() []group {
	earlier := treeBench{bench: t.at(secondRelease), tree: t.tree}
	add := func(name string, in text, bound float64) group {
		return group{{name: name, work: "Add " + in.title + " with --defer-index", target: atLeast(bound), ownPeer: true,
			ours: t.bench.store(in, "--defer-index"), peer: earlier.bench.store(in), against: secondRelease, agree: sameDocuments}}
	}
	deferred := t.index("ixstore-linux-tree-deferred", func(out string) []string { return append(t.syncCommand(out), "--defer-index") }, t.ixctl(), t.tree)
	deferred.ours = true
	return []group{
		add("defer-chrx", t.chrX(), 8),
		add("defer-records", t.records(), 3),
		{{name: "defer-sync", work: "The first sync of the Linux tree with --defer-index", target: atLeast(1), mostPeak: 512 << 20,
			ours: deferred, peer: t.csearch().needs[0], against: "cindex", ownPeer: true}},
		{{name: "defer-size", work: "Bytes a symbol: that store", target: atMost(0.27), ours: deferred, run: t.measureSize}},
		t.deferredSearchRow(deferred),
		{{name: "defer-compact", work: "That sync, and then a compact", target: atLeast(1), optional: true, ownPeer: true,
			ours: t.syncedAndCompacted("--defer-index"), peer: earlier.syncedAndCompacted(), against: secondRelease + ", sync and compact", agree: oneSegment}},
	}
}

// deferredSearchRow races the twelve searches on a store without an index and on one with it.
func (t treeBench) deferredSearchRow(deferred *step) group {
	const against = "an indexed store"
	var races group
	for i, search := range grepSearches {
		name := fmt.Sprint("defer-grep-", i+1)
		args := slices.Concat(search, []string{"--threads", "2"})
		race := row{name: name, work: "`" + strings.Join(search, " ") + "`", against: against, agree: sameLines,
			ours: t.ixctlStep(name, "grep", deferred, nil, args...), peer: t.ixctlStep(name+"-indexed", "grep", t.store, nil, args...)}
		race.ours.warmUp, race.peer.warmUp = true, true
		races = append(races, race)
	}
	r := row{name: "defer-grep", work: "The geometric mean of twelve searches in that store", against: against, target: atLeast(1), ours: deferred}
	r.run = func(ctx context.Context, r row) ([]result, error) { return t.raceAll(ctx, r, races) }
	return group{r}
}

// syncedAndCompacted is a store after a first sync with some flags, and a compact. The compact has
// the same flags, except for --defer-index.
func (t treeBench) syncedAndCompacted(flags ...string) *step {
	compactFlags := slices.DeleteFunc(slices.Clone(flags), func(flag string) bool { return flag == "--defer-index" })
	// The arguments of the script are the sync's command line: ixctl, "sync", the store, and so on.
	script := `"$@" && "$1" compact "$3" --threads 2 ` + strings.Join(compactFlags, " ")
	s := t.index(t.versioned("ixstore-linux-tree-compacted"+strings.Join(flags, "")), func(out string) []string {
		return slices.Concat([]string{"sh", "-c", script, "sh"}, t.syncCommand(out), flags)
	}, t.ixctl(), t.tree)
	s.ours = t.commit == ""
	return s
}

// sameDocuments compares the totals of two stores.
func sameDocuments(_ context.Context, ours, peer string) (string, error) {
	var totals [2]string
	for i, path := range []string{ours, peer} {
		err := job{Store: path}.withSearcher(func(s *query.Searcher) error {
			totals[i] = counted(int(s.Info().Documents), "document") + " of " + counted(int(s.Info().Symbols), "symbol")
			return nil
		})
		if err != nil {
			return "", err
		}
	}
	if totals[0] != totals[1] {
		return "", fmt.Errorf("our store has %s, and the peer's %s", totals[0], totals[1])
	}
	return totals[0], nil
}
