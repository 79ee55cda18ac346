package main

import (
	"github.com/spf13/cobra"

	"github.com/ixstore/ixstore/query"
)

func newCount(a *app) *cobra.Command {
	var m query.Match
	patterns := patternSource{match: &m}
	cmd := &cobra.Command{
		Use:   "count STORE PATTERN... | -f FILE",
		Short: "Count the hits of patterns",
		Long: `Print PATTERN<TAB>COUNT for each pattern, in the order given. Overlapping hits all
count. The name of a FASTA or FASTQ record stands for its pattern.`,
		Example: `  ixctl count genomes.ix GAATTC GGATCC
  ixctl count genomes.ix -f primers.fa --mismatches 1 --strand both`,
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.searchBatches(cmd.Context(), args[0], &patterns, func(s *query.Snapshot, b *batch) error {
				counts, err := s.CountAll(cmd.Context(), b.texts, m)
				if err != nil {
					return err
				}
				return a.printCounts(b, counts)
			})
		},
	}
	patterns.flags(cmd, "patterns")
	storeMatchFlags(cmd, &m)
	a.outputFlag(cmd)
	a.filterFlags(cmd)
	a.statsFlag(cmd)
	return cmd
}

// printCounts prints a row for each pattern of a batch, with 0 for an unusable one.
func (a *app) printCounts(b *batch, counts []int64) error {
	for i := 0; i <= len(counts); i++ {
		for _, pattern := range b.unusableBefore(i) {
			pattern.entry.label(a.out, "pattern", pattern.text)
			a.out.Int("count", 0)
			if err := a.out.End(); err != nil {
				return err
			}
		}
		if i == len(counts) {
			break
		}
		b.label(a.out, "pattern", i)
		a.out.Int("count", counts[i])
		if err := a.out.End(); err != nil {
			return err
		}
	}
	return nil
}
