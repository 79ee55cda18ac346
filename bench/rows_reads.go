package main

import (
	"fmt"
	"strconv"

	"github.com/ixstore/ixstore/query"
)

const (
	// The defaults of bwa fastmap: the shortest match, and the most places listed for one.
	minMaximal    = 17
	maxMaximalHit = 20

	edits = 2
)

// readRows are sized so that the peer takes a second or two.
func (b *bench) readRows() []group {
	chrX := b.chrX()
	var groups []group
	for _, r := range []struct{ length, k, reads int }{
		{50, 1, 50_000}, {50, 2, 15_000}, {50, 3, 4_000},
		{100, 1, 100_000}, {100, 2, 30_000}, {100, 3, 10_000},
	} {
		name := fmt.Sprintf("mismatch-%d-%d", r.k, r.length)
		groups = append(groups, group{b.mismatchRow(name, chrX, b.reads(chrX, r.reads, r.length), r.k, 3)})
	}
	return append(groups,
		b.editRow(chrX, b.reads(chrX, 2_000, 50)),
		b.editRow(chrX, b.reads(chrX, 5_000, 100)),
		group{b.maximalRow("mems", chrX, b.reads(chrX, 50_000, 100), 2)})
}

// yeastRows are there for their answers, and so run once.
func (b *bench) yeastRows() []group {
	yeast := b.yeast()
	in := b.reads(yeast, 10_000, 50)
	var g group
	for k := 1; k <= 3; k++ {
		g = append(g, b.mismatchRow(fmt.Sprintf("yeast-mismatch-%d", k), yeast, in, k, 0))
	}
	g = append(g, b.maximalRow("yeast-mems", yeast, in, 0))
	for _, r := range g {
		r.ours.long = true
		r.peer.long = true
	}
	return []group{b.needsYeast(g)}
}

func describeReads(t text, in batch) string {
	return fmt.Sprintf("%s reads of %d in %s", comma(in.n), in.length, t.title)
}

// mapReads searches both strands with one thread. The twin is the same work as
// a job, for a profile.
func (b *bench) mapReads(name, verb string, t text, in batch, twin job, args ...string) *step {
	store := b.store(t)
	args = append(args, "-f", in.out, "--strand", "both", "--threads", "1")
	s := b.ixctlStep(name, verb, store, []*step{in.step}, args...)
	twin.Store = store.out
	twin.Input = in.out
	twin.Threads = 1
	twin.Match.Strand = query.Both
	s.job = &twin
	return s
}

func (b *bench) mismatchRow(name string, t text, in batch, k int, bound float64) row {
	index := b.bowtieIndex(t)
	peer := &step{out: b.path("answers", "bowtie-"+name), needs: []*step{index, in.step}, packages: index.packages,
		command: func(out string) []string {
			// bowtie and bowtie-build are Python scripts; we spare them that start-up.
			// The suppressed columns are the read, its qualities and a count, which we do not print either.
			return []string{"bowtie-align-s", "-f", "-v", strconv.Itoa(k), "-a", "--suppress", "5,6,7", "-x", indexPrefix(index.out), in.out, out}
		}}
	return row{name: name, work: fmt.Sprintf("Mismatches ≤ %d, %s", k, describeReads(t, in)), target: atLeast(bound),
		ours: b.mapReads(name, "locate", t, in, job{Kind: "reads", Match: query.Match{Mismatches: k}}, "--mismatches", strconv.Itoa(k)),
		peer: peer, against: fmt.Sprintf("bowtie -v %d -a", k), agree: b.sameAsBowtie(t, in.length)}
}

func (b *bench) editRow(t text, in batch) group {
	name := fmt.Sprintf("edit-%d-%d", edits, in.length)
	driver := b.seqanDriver()
	index := b.driverIndex("seqan", driver, t)
	return group{{name: name, work: fmt.Sprintf("Edits ≤ %d, %s", edits, describeReads(t, in)), target: atLeast(3),
		ours:    b.ask(t, in, job{Kind: "reads", Match: query.Match{Edits: edits, Strand: query.Both}}),
		peer:    b.driverStep("seqan-"+name, driver, []string{"search", index.out, in.out, strconv.Itoa(edits)}, index, in.step),
		against: "SeqAn3", agree: sameLoci}}
}

func (b *bench) maximalRow(name string, t text, in batch, bound float64) row {
	index := b.bwaIndex(t)
	peer := &step{out: b.path("answers", "bwa-"+name), needs: []*step{index, in.step}, packages: index.packages, stdout: true,
		command: func(string) []string { return fastmap(index.out, in.out, maxMaximalHit) }}
	return row{name: name, work: "Maximal matches, " + describeReads(t, in), target: atLeast(bound),
		ours: b.mapReads(name, "mems", t, in, job{Kind: "mems"}, "--min-len", strconv.Itoa(minMaximal), "--positions", strconv.Itoa(maxMaximalHit)),
		peer: peer, against: "bwa fastmap", agree: b.sameAsFastmap(t, index, in)}
}

func fastmap(index, reads string, maxHits int) []string {
	return []string{"bwa", "fastmap", "-l", strconv.Itoa(minMaximal), "-w", strconv.Itoa(maxHits), indexPrefix(index), reads}
}
