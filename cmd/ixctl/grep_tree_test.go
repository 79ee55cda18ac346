package main

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

var (
	largeTree      = flag.String("tree", "", "a directory in which to compare grep with ripgrep, in place of part of Go's source")
	largeTreeStore = flag.String("tree-store", "", "a sync of that directory, with it and a slash as the prefix")
	expressions    = flag.Int("expressions", 16, "how many random expressions that select a line to compare")
)

// randomExpression returns one that ripgrep reads as we do.
func randomExpression(r *rand.Rand, depth int) string {
	atoms := strings.Fields(`err nil int func _ = 0x ERR Size é µ \w \d \s \W [a-f] [A-Z] [^a-z] . \( \. \b \pL`)
	if depth == 0 {
		return atoms[r.IntN(len(atoms))]
	}
	a := randomExpression(r, depth-1)
	b := randomExpression(r, depth-1)
	return []string{a + b, a + b, a + b, a + " " + b, "(" + a + "|" + b + ")", a + "(" + b + ")+", "(" + a + ")?" + b, "(" + a + "){2,3}" + b}[r.IntN(8)]
}

func TestGrepEqualsRipgrepOnATree(t *testing.T) {
	w := newWorkspace(t, "rg")
	tree, store := *largeTree, *largeTreeStore
	if tree == "" {
		tree = filepath.Join(strings.TrimSpace(w.run("go", "env", "GOROOT")), "src", "text")
	}
	if store == "" {
		store = "s"
		w.ixctl("sync", store, tree, "--prefix", tree+"/")
	}
	flags := []string{"", "", "", "-i", "-w", "-S", "-c", "-l", "-o", "-m2", "-vc", "-A1", "-B2", "-C1", "-g*.go", "-x"}
	r := rand.New(rand.NewPCG(16, 1))
	found := 0
	// Those that select no line are compared too, but do not count.
	for tried := 0; found < *expressions; tried++ {
		if tried > 20**expressions {
			t.Fatalf("only %d of %d expressions select a line", found, tried)
		}
		pattern := []string{"", "", `^\s*`}[r.IntN(3)] + randomExpression(r, 1+r.IntN(5)/2) + []string{"", "", "", ".*$"}[r.IntN(4)]
		args := append(strings.Fields(flags[found%len(flags)]), "-e", pattern)
		ours, _, err := w.try("ixctl", slices.Concat([]string{"grep", store}, args)...)
		theirs, _, theirErr := w.try("rg", slices.Concat([]string{"--no-config", "-n", "--no-heading"}, args, []string{tree})...)
		// ripgrep's threads take the files in any order.
		mine, wanted := slices.Sorted(strings.Lines(ours)), slices.Sorted(strings.Lines(theirs))
		if statusOf(err) != statusOf(theirErr) || !slices.Equal(mine, wanted) {
			t.Errorf("%q: we print %d lines and end with %v; ripgrep prints %d and ends with %v", args, len(mine), err, len(wanted), theirErr)
		}
		found += min(len(wanted), 1)
	}
}

func TestGrepFindsInALineOf30MB(t *testing.T) {
	if testing.Short() {
		t.Skip("it indexes 30 MB")
	}
	w := newWorkspace(t, "rg")
	w.check(os.Mkdir(filepath.Join(w.dir, "tree"), 0o777))
	half := strings.Repeat("0123456789 ", 15_000_000/11)
	w.write("tree/long", fmt.Sprintf("first\nstart %sneedle %send\nlast needle", half, half))
	// The small budget cuts the line into several pieces.
	w.ixctl("sync", "s", "tree", "--one-way", "--memory", "64MiB")
	for _, line := range []string{"needle", "-c ^start.*needle.*end$", "-A 1 -B 1 -w end", "-v needle"} {
		ours, theirs := w.bothGreps(strings.Fields(line)...)
		if ours != theirs || ours == "" {
			t.Errorf("%s: we print %d bytes, and ripgrep %d", line, len(ours), len(theirs))
		}
	}
}
