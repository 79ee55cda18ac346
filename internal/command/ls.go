package command

import (
	"iter"

	"github.com/spf13/cobra"

	"github.com/ixstore/ixstore/query"
)

// NewLs returns the command ls.
func NewLs(a *App) *cobra.Command {
	var long bool
	var l limit
	cmd := &cobra.Command{
		Use:   "ls STORE",
		Short: "List the documents",
		Long: `Print NAME<TAB>LENGTH for each document, in the order in which they were added.
With --long or --output jsonl, each comes with its metadata: the description of a
FASTA or FASTQ record, or the other fields of a JSON Lines or Parquet record.`,
		Example: `  ixctl ls genomes.ix
  ixctl ls papers.ix --output jsonl --limit 5`,
		Args: Exactly("STORE"),
		RunE: func(cmd *cobra.Command, args []string) error {
			columns := nameAndLength
			if long {
				columns = allColumns
			}
			return a.search(cmd.Context(), args[0], func(s *query.Snapshot) error {
				return a.listDocuments(s.Documents(cmd.Context()), columns, &l, nil)
			})
		},
	}
	cmd.Flags().BoolVarP(&long, "long", "l", false, "add a column of metadata, as JSON")
	l.flag(cmd, "documents")
	a.OutputFlag(cmd)
	a.FilterFlags(cmd)
	a.statsFlag(cmd)
	return cmd
}

// How many columns a list of documents has. JSON has them all.
const (
	nameOnly = iota + 1
	nameAndLength
	allColumns
)

// listDocuments prints a row for each document. If more is set, it adds the last columns.
func (a *App) listDocuments(docs iter.Seq2[query.Document, error], columns int, l *limit, more func(query.Document)) error {
	if a.Out.JSON {
		columns = allColumns
	}
	l.begin(1)
	for doc, err := range docs {
		if err != nil {
			return err
		}
		if !l.admit(0) {
			break
		}
		a.Out.String("name", doc.Name)
		if columns >= nameAndLength {
			a.Out.Int("length", doc.Len)
		}
		if columns >= allColumns {
			a.Out.Value("metadata", doc.Metadata)
		}
		if more != nil {
			more(doc)
		}
		if err := a.Out.End(); err != nil {
			return err
		}
	}
	return a.sayCut(l, nil)
}
