package main

import (
	"context"
	"maps"
	"slices"
	"strings"
	"testing"
)

var testGenome = genome{"x": []byte("ACGTACGTNNACGTAC")}

func TestComparisons(t *testing.T) {
	bowtie := func(_ context.Context, ours, peer string) (string, error) {
		return compareAlignments(testGenome, 4, ours, peer)
	}
	for _, c := range []struct {
		name       string
		compare    comparison
		ours, peer string
		agree      bool
		says       string
	}{
		{"any order", sameHits, "a\nb\n", "b\na\n", true, "2 hits equal"},
		{"a hit twice", sameHits, "a\na\n", "a\n", false, `ours: "a\n"`},
		{"no answers", sameHits, "", "", false, "nothing was compared"},
		{"no bytes", sameBytes("counts"), "", "", false, "nothing was compared"},
		{"order matters", sameBytes("counts"), "a\nb\n", "b\na\n", false, "different orders"},
		{"count", sameCount, "word 12\n", "12\n", true, "both count 12"},
		{"other count", sameCount, "word 112\n", "12\n", false, `peer: "12"`},
		{"over an N", bowtie, "x 0 4 7 1 -\nx 5 9 7 1 +\n", "7 - x 0 2:G>T\n", true, "1 of ours cover an N"},
		{"other distance", bowtie, "x 0 4 7 1 -\n", "7 - x 0 \n", false, "distance:0"},
		{"other strand", bowtie, "x 0 4 7 0 -\n", "7 + x 0 \n", false, "strand:+"},
		{"past the end", bowtie, "x 0 4 7 0 +\nx 14 18 7 0 +\n", "7 + x 0 \n", false, "start:14"},
		{"short line", bowtie, "x 0 4\n", "", false, ":1: 3 fields"},
		{"loci", sameLoci, "0 + 10 60\n", "0 + 9\n0 + 10\n0 + 14\n", true, "same loci"},
		{"missed locus", sameLoci, "0 + 10 60\n", "0 + 10\n0 + 15\n", false, "start:15"},
		{"locus of another read", sameLoci, "0 + 10 60\n1 + 10 60\n", "0 + 10\n", false, "read:1"},
	} {
		said, err := c.compare(t.Context(), tempFile(t, c.ours), tempFile(t, c.peer))
		if err != nil {
			said = err.Error()
		}
		if (err == nil) != c.agree || !strings.Contains(said, c.says) {
			t.Errorf("%s: got %q (agreement: %v), want %q", c.name, said, err == nil, c.says)
		}
	}
}

func TestMaximalMatchesParseAlike(t *testing.T) {
	ours, err := readMems(tempFile(t, "0 1 5 2 ACGT x:0:+ x:4:-\n0 3 9 21 GTACGT x:2:+\n"))
	if err != nil {
		t.Fatal(err)
	}
	peer, invented, err := readFastmap(tempFile(t, "SQ 0 9\nEM 1 5 2 x:-5 x:+1\nEM 3 9 21 *\n\n//\n"+
		"SQ 1 9\nEM 0 4 1 x:+6\n//\nSQ 2 9\nEM 0 4 1 x:+14\n//\nSQ 3 9\nEM 0 4 1 x:+13\n//\n"), testGenome)
	if err != nil || len(peer) != 5 || !slices.Equal(ours, peer[:2]) {
		t.Fatalf("ixctl gave %v, bwa %v: %v", ours, peer, err)
	}
	if got := slices.Sorted(maps.Keys(invented)); !slices.Equal(got, []int{1, 2}) {
		t.Errorf("reads %v match over an N or a join, want 1 and 2", got)
	}
}
