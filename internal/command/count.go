package command

import (
	"github.com/spf13/cobra"

	"github.com/ixstore/ixstore/query"
)

// NewCount returns the command count.
func NewCount(a *App) *cobra.Command {
	var m query.Match
	patterns := PatternSource{match: &m}
	cmd := &cobra.Command{
		Use:   "count STORE PATTERN... | -f FILE",
		Short: "Count the hits of patterns",
		Long: `Print PATTERN<TAB>COUNT for each pattern, in the order given. Overlapping hits all
count. The name of a FASTA or FASTQ record stands for its pattern.`,
		Example: `  ixctl count genomes.ix GAATTC GGATCC
  ixctl count genomes.ix -f primers.fa --mismatches 1 --strand both`,
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.searchBatches(cmd.Context(), args[0], &patterns, func(s *query.Snapshot, b *Batch) error {
				counts, err := s.CountAll(cmd.Context(), b.Texts, m)
				if err != nil {
					return err
				}
				return a.printCounts(b, counts)
			})
		},
	}
	patterns.flags(cmd, "patterns")
	storeMatchFlags(cmd, &m)
	a.OutputFlag(cmd)
	a.FilterFlags(cmd)
	a.statsFlag(cmd)
	return cmd
}

// printCounts prints a row for each pattern of a batch, with 0 for an unusable one.
func (a *App) printCounts(b *Batch, counts []int64) error {

	return b.eachGiven(func(e *entry, text []byte, i int) error {
		count := int64(0)
		if i >= 0 {
			count = counts[i]
		}
		e.label(a.Out, "pattern", text)
		a.Out.Int("count", count)
		return a.Out.End()
	})
}
