package main

import (
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/ixstore/ixstore/internal/command"
)

// TestHelpExamples runs the examples of every command's help in order, on small
// files of the names that they use.
func TestHelpExamples(t *testing.T) {
	w := newWorkspace(t, "sh", "gzip")
	rng := rand.New(rand.NewPCG(1, 2))
	w.write("yeast.fa", ">chrI\n"+randomDNA(rng, 2000)+"TATAAAT\n>chrM\nGAATTC\n>2micron\nGGATCC\n")
	w.write("primers.fa", ">p\nGAATTCGA\n")
	w.write("essay.txt", "The white whale left the ship.\n")
	w.run("sh", "-ec", `gzip yeast.fa; gzip <reads.fq >reads.fq.gz; mkdir src; cp essay.txt src/a.go
		ixctl add books.ix essay.txt; ixctl add papers.ix notes.jsonl
		ixctl add shard1.ix genes.fa; ixctl add shard2.ix reads.fq`)

	// These need a bucket, never end, or change the user's shell.
	outside := regexp.MustCompile(`s3://|tail -f|serve|completion`)
	root := newRoot(&app{command.NewApp()})
	root.InitDefaultHelpCmd()
	for _, cmd := range append([]*cobra.Command{root}, root.Commands()...) {
		for line := range strings.Lines(cmd.Example) {
			if outside.MatchString(line) {
				continue
			}
			if _, _, err := w.try("sh", "-c", line); err != nil {
				t.Errorf("the help of %s: %v", cmd.CommandPath(), err)
			}
		}
	}
}
