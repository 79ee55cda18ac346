package main

import (
	"github.com/spf13/cobra"

	"github.com/ixstore/ixstore/query"
)

func newCount(a *app) *cobra.Command {
	var patterns patternSource
	var m query.Match
	cmd := &cobra.Command{
		Use:   "count STORE PATTERN... | -f FILE",
		Short: "Count the hits of patterns",
		Long: `Print PATTERN<TAB>COUNT for each pattern, in the order given. Overlapping hits all
count. The name of a FASTA or FASTQ record stands for its pattern.`,
		Example: `  ixctl count genomes.ix GAATTC GGATCC
  ixctl count genomes.ix -f primers.fa --mismatches 1 --strand both`,
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.searchBatches(cmd.Context(), args[0], &patterns, func(s *query.Searcher, b *batch) error {
				counts, err := s.CountAll(cmd.Context(), b.texts, m)
				for i := 0; err == nil && i < len(counts); i++ {
					b.label(a.out, "pattern", i)
					a.out.Int("count", counts[i])
					err = a.out.End()
				}
				return err
			})
		},
	}
	patterns.flags(cmd, "patterns")
	matchFlags(cmd, &m)
	viaFlag(cmd, &m.Via)
	a.outputFlag(cmd)
	a.statsFlag(cmd)
	return cmd
}
