package main

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/ixstore/ixstore/builder/corpus"
	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/query"
)

// writeRows measure adding and merging: their speed, their memory and their use of threads.
func (b *bench) writeRows() []group {
	now, earlier := b.at(""), b.at(secondRelease)
	chrX, english := b.chrX(), b.english()
	add := func(name string, t text) group {
		return group{{name: name, work: "Add " + t.title + " in at most half the memory", target: atLeast(1.4), mostPeakShare: 0.5, ownPeer: true,
			ours: now.store(t), peer: earlier.store(t), against: secondRelease, agree: oneSegment}}
	}
	groups := []group{
		add("write-chrx", chrX),
		add("write-english", english),
		{{name: "write-one-way", work: "Add chrX with --one-way", target: atLeast(1.6), ownPeer: true,
			ours: now.store(chrX, "--one-way"), peer: now.store(chrX, "--one-way", "--threads", "1"), against: "one thread", agree: sameDocuments}},
	}
	for _, hard := range now.hardTexts() {
		usual := chrX
		if hard.alphabet == codec.Bytes {
			usual = english
		}
		groups = append(groups, group{{name: "write-" + hard.name, work: "Add " + hard.title + ", time for each letter", target: atMost(3), ownPeer: true,
			ours: now.store(hard), peer: now.store(usual), against: usual.title, perSymbol: true}})
	}
	return slices.Concat(groups, now.writeMemoryRows(), now.coresRows())
}

// hardTexts are those that slow some suffix sorters down.
func (b *bench) hardTexts() []text {
	n := b.scaled(70_000_000)
	bases := func(name, title string, letters func() []byte) text {
		return text{name, title, corpus.Text, codec.DNA, b.input(name+".txt", nil, func(_ context.Context, w *bufio.Writer) error {
			_, err := w.Write(letters()[:n])
			return err
		})}
	}
	tiny := b.input("tiny.txt", nil, func(_ context.Context, w *bufio.Writer) error {
		random := rand.New(rand.NewPCG(5, 6))
		for range b.scaled(10_000_000) {
			fmt.Fprintf(w, "user%05d\n", random.IntN(100_000))
		}
		return nil
	})
	return []text{
		bases("one-letter", "one repeated letter", func() []byte { return bytes.Repeat([]byte("A"), n) }),
		bases("period", "a period of 7 letters", func() []byte { return bytes.Repeat([]byte("GATTACA"), n/7+1) }),
		bases("fibonacci", "a Fibonacci word", func() []byte {
			shorter, word := []byte("A"), []byte("AC")
			for len(word) < n {
				shorter, word = word, slices.Concat(word, shorter)
			}
			return word
		}),
		b.copies(),
		{"tiny", "10 M documents of 9 bytes", corpus.Lines, codec.Bytes, tiny},
	}
}

// writeMemoryRows have the bound on memory as their only target.
func (b *bench) writeMemoryRows() []group {
	manyThreads := []string{"--memory", "256MiB", "--threads", "64"}
	added := b.store(b.dna183(), manyThreads...)
	english := b.store(b.english(), "--memory", "64MiB", "--threads", "64")
	groups := []group{
		{{name: "write-64-threads", work: "Add and compact DNA-183 at 256 MiB with 64 threads", ours: b.compacted(added, manyThreads...), peer: added}},
		{{name: "write-64-threads-text", work: "Add and compact English at 64 MiB with 64 threads",
			ours: b.compacted(english, "--memory", "64MiB", "--threads", "64"), peer: english}},
	}
	for _, g := range groups {
		g[0].target, g[0].against, g[0].agree, g[0].ownPeer = atMost(0), "its add", oneSegment, true
	}
	return groups
}

func (b *bench) coresRows() []group {
	chrX := b.chrX()
	store, segments := b.store(chrX), b.store(b.dna183(), "--memory", "512MiB")
	reads := b.reads(chrX, 300_000, 100)
	search := func(name string, args ...string) group {
		return group{b.coresRow(name, "`"+strings.Join(args, " ")+"` of "+comma(reads.n)+" reads", 0, store, []*step{reads.step}, append(args, "-f", reads.out))}
	}
	return []group{
		{b.coresRow("cores-add", "add chrX", 10, nil, []*step{chrX.file}, []string{"add", chrX.file.out})},
		{b.coresRow("cores-merge", "merge DNA-183 by interleaving", 0, segments, nil, []string{"compact", "--memory", "512MiB"})},
		{b.coresRow("cores-verify", "verify chrX deeply", 0, store, nil, []string{"verify", "--deep"})},
		search("cores-count", "count"),
		search("cores-mems", "mems", "--min-len", "31"),
		search("cores-map", "locate", "--edits", "2", "--best", "--output", "sam"),
	}
}

// toOneSegmentRows take the Linux tree to one segment.
func (t treeBench) toOneSegmentRows() []group {
	earlier := treeBench{bench: t.at(secondRelease), tree: t.tree}
	race := func(name, work string, flags ...string) row {
		return row{name: name, work: work, target: atLeast(1.6), mostPeak: 4e9, optional: true, ownPeer: true,
			ours: t.syncedAndCompacted(flags...), peer: earlier.syncedAndCompacted(), against: secondRelease, agree: oneSegment}
	}
	cores := t.coresRow("cores-linux", "sync and compact Linux", 10, nil, []*step{t.tree}, []string{"sync", t.tree.out}, []string{"compact"})
	cores.optional = true
	return []group{
		{race("write-linux", "Sync and compact Linux"), race("write-linux-4", "The same at 4 GiB", "--memory", "4GiB")},
		{cores},
	}
}

// symbolsIn returns the length of a store's text.
func symbolsIn(store string) (symbols float64, err error) {
	err = job{Store: store}.withSearcher(func(s *query.Searcher) error {
		symbols = float64(s.Info().Symbols)
		return nil
	})
	return symbols, err
}
