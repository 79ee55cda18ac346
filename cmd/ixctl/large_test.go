package main

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/ixstore/ixstore/internal/command"
	"github.com/ixstore/ixstore/query"
)

func TestPatternsOfSeveralBatches(t *testing.T) {
	w := newWorkspace(t)
	rng := rand.New(rand.NewPCG(5, 5))
	text := randomDNA(rng, 3000)
	w.write("g.fa", ">g\n"+text)
	w.ixctl("add", "s", "g.fa")
	const k = 7
	starts := map[string][]int{}
	for i := range len(text) - k + 1 {
		starts[text[i:i+k]] = append(starts[text[i:i+k]], i)
	}
	var patterns, counts, hits, names strings.Builder
	for i := range command.BatchPatterns + 100 {
		p := randomDNA(rng, k)
		fmt.Fprintf(&patterns, ">p%d\n%s\n", i, p)
		fmt.Fprintf(&counts, "p%d\t%d\n", i, len(starts[p]))
		for _, start := range starts[p] {
			fmt.Fprintf(&hits, "g\t%d\t%d\tp%d\t0\t+\n", start, start+k, i)
		}
		names.WriteString(strings.Repeat(fmt.Sprintln("p"+fmt.Sprint(i)), max(1, len(starts[p]))))
	}
	w.write("p.fa", patterns.String())
	w.equal("count", w.ixctl("count", "s", "-f", "p.fa"), counts.String())
	w.equal("locate", w.ixctl("locate", "s", "-f", "p.fa"), hits.String())
	sorted := func(text string) string { return strings.Join(slices.Sorted(strings.Lines(text)), "") }
	w.equal("scan", sorted(w.ixctl("scan", "g.fa", "-f", "p.fa")), sorted(hits.String()))
	var reads strings.Builder
	for _, line := range table(w.ixctl("locate", "s", "-f", "p.fa", "--output", "sam")) {
		if line[0][0] != '@' {
			fmt.Fprintln(&reads, line[0])
		}
	}
	w.equal("the reads in SAM", reads.String(), names.String())

	cmd := w.command("ixctl", "scan", "-", "-f", "p.fa")
	cmd.Stdin = strings.NewReader(">g\n" + text)
	if output, err := cmd.CombinedOutput(); err == nil || !strings.HasPrefix(string(output), "ixctl: a pipe is read once") {
		t.Errorf("a second pass over a pipe: %v: %.200s", err, output)
	}
}

// The document is longer than what extract and scan hold of it.
func TestLongDocument(t *testing.T) {
	if testing.Short() {
		t.Skip("indexes 5 MB")
	}
	w := newWorkspace(t)
	text := randomDNA(rand.New(rand.NewPCG(6, 6)), 2*command.TailBytes+command.ExtractBytes/2)
	w.write("g.fa", ">g\n"+text)
	w.ixctl("add", "s", "g.fa", "--one-way")
	w.equal("reverse", w.ixctl("extract", "s", "g", "--strand", "reverse"), string(query.ReverseComplement([]byte(text))))
	var wrapped strings.Builder
	for line := range slices.Chunk([]byte(text), 64) {
		fmt.Fprintf(&wrapped, "%s\n", line)
	}
	w.equal("FASTA", w.ixctl("extract", "s", "--fasta", "--width", "64"), ">g\n"+wrapped.String())
	const hairpin = "(s:=N{5,9}) GGAC ^s"
	want := w.ixctl("motif", "s", hairpin, "--strand", "both", "--via", "scan")
	if n := len(table(want)); n < 100 {
		t.Fatalf("only %d hits", n)
	}
	w.equal("scan --motif", w.ixctl("scan", "g.fa", "--motif", "-e", hairpin, "--strand", "both"), want)
}

func TestSpaceComesBack(t *testing.T) {
	w := newWorkspace(t)
	rng := rand.New(rand.NewPCG(7, 7))
	storeBytes := func() int64 {
		var stats struct{ Bytes int64 }
		w.check(json.Unmarshal([]byte(w.ixctl("stats", "s", "--json")), &stats))
		return stats.Bytes
	}
	w.write("g.fa", ">kept\n"+randomDNA(rng, 200_000))
	w.ixctl("add", "s", "g.fa")
	first := storeBytes()
	for range 5 {
		w.write("g.fa", ">passing\n"+randomDNA(rng, 200_000))
		w.ixctl("add", "s", "g.fa")
		w.ixctl("rm", "s", "passing")
		w.ixctl("compact", "s")
	}
	if last := storeBytes(); first < 100_000 || last > first+first/10 {
		t.Errorf("the store went from %d to %d bytes", first, last)
	}
}
