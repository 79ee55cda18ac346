package main

import (
	"github.com/RoaringBitmap/roaring/v2/roaring64"
	"github.com/spf13/cobra"

	"github.com/ixstore/ixstore/cmd/ixctl/internal/boolean"
	"github.com/ixstore/ixstore/query"
)

func newDocs(a *app) *cobra.Command {
	var m query.Match
	var l limit
	var count bool
	cmd := &cobra.Command{
		Use:   "docs STORE EXPRESSION...",
		Short: "List the documents that match patterns joined by and, or and not",
		Long: `Print the names of the documents for which an expression holds. It joins patterns
with not, and, or (binding in that order) and parentheses.

Words in a row within one argument are one pattern. Put a pattern in double quotes
if it holds a parenthesis or one of the three words, and double a quote inside it.`,
		Example: `  ixctl docs books.ix whale and not ship
  ixctl docs books.ix '(white whale or "rock and roll") and not ship' -i`,
		Args: atLeast("STORE", "EXPRESSION"),
		RunE: func(cmd *cobra.Command, args []string) error {
			ctx := cmd.Context()
			expr, err := boolean.Parse(args[1:])
			if err != nil {
				return usageError{err}
			}
			return a.search(args[0], func(s *query.Searcher) error {
				ids, err := expr.Eval(boolean.Sets{
					All: func() (*roaring64.Bitmap, error) { return s.DocumentIDs(ctx) },
					Matching: func(pattern string) (*roaring64.Bitmap, error) {
						b := argumentBatch(pattern)
						ids, err := s.Containing(ctx, b.texts[0], m)
						return ids, b.explain(err)
					},
				})
				if err != nil {
					return err
				}
				if count {
					a.out.Int("documents", int64(ids.GetCardinality()))
					return a.out.End()
				}
				return a.listDocuments(s.DocumentsIn(ctx, ids), nameOnly, &l)
			})
		},
	}
	matchFlags(cmd, &m)
	viaFlag(cmd, &m.Via)
	cmd.Flags().BoolVar(&count, "count", false, "print only how many documents match")
	l.flag(cmd, "documents")
	a.outputFlag(cmd)
	a.statsFlag(cmd)
	exclusive(cmd, "count", "limit")
	return cmd
}
