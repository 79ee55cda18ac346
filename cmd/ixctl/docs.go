package main

import (
	"errors"
	"iter"
	"slices"

	"github.com/ixstore/ixstore/cmd/ixctl/internal/rows"

	"github.com/RoaringBitmap/roaring/v2/roaring64"
	"github.com/spf13/cobra"

	"github.com/ixstore/ixstore/cmd/ixctl/internal/boolean"
	"github.com/ixstore/ixstore/query"
)

func newDocs(a *app) *cobra.Command {
	var m query.Match
	var l limit
	var count, counts bool
	var patterns []string
	cmd := &cobra.Command{
		Use:   "docs STORE EXPRESSION... | -e PATTERN",
		Short: "List the documents that match patterns joined by and, or and not",
		Long: `Print the names of the documents for which an expression holds. It joins patterns
with not, and, or (binding in that order) and parentheses.

Words in a row within one argument are one pattern. Put a pattern in double quotes
if it holds a parenthesis or one of the three words, and double a quote inside it.

-e takes a pattern as it stands, with its spaces, in place of an expression. With
several, a document must match one of them.`,
		Example: `  ixctl docs books.ix whale and not ship
  ixctl docs books.ix '(white whale or "rock and roll") and not ship' -i
  ixctl docs books.ix -e ' whale ' -e ' ship '`,
		Args: cobra.MatchAll(atLeast("STORE"), func(cmd *cobra.Command, args []string) error {
			if len(patterns) == 0 {
				return atLeast("STORE", "EXPRESSION")(cmd, args)
			}
			if len(args) > 1 {
				return errors.New("give an expression or -e, not both; in an expression, double quotes keep a pattern as it stands")
			}
			return nil
		}),
		RunE: func(cmd *cobra.Command, args []string) error {
			ctx := cmd.Context()
			expr, err := a.expression(args[1:], patterns, m)
			if err != nil {
				return err
			}
			return a.search(cmd.Context(), args[0], func(s *query.Snapshot) error {
				hints := a.newHinter(cmd, s.Info().Alphabet, m)
				tally := hitTally{patterns: map[string]bool{}, hits: map[uint64]int64{}}
				ids, err := expr.Eval(boolean.Sets{
					All: func() (*roaring64.Bitmap, error) { return s.DocumentIDs(ctx) },
					Matching: func(pattern string) (*roaring64.Bitmap, error) {
						b := argumentBatch(pattern)
						hints.inspect(b)
						if counts {
							ids, err := tally.add(pattern, s.Locate(ctx, b.texts[0], m))
							return ids, b.explain(err)
						}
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
				return a.listDocuments(s.DocumentsIn(ctx, ids), nameOnly, &l, tally.column(a.out, counts))
			})
		},
	}
	cmd.Flags().StringArrayVarP(&patterns, "pattern", "e", nil, "search for `PATTERN` as it stands (repeatable)")
	storeMatchFlags(cmd, &m)
	cmd.Flags().BoolVar(&count, "count", false, "print only how many documents match")
	cmd.Flags().BoolVar(&counts, "counts", false, "add a column with the hits of all patterns in each document")
	l.flag(cmd, "documents")
	a.outputFlag(cmd)
	a.filterFlags(cmd)
	a.statsFlag(cmd)
	exclusive(cmd, "count", "limit")
	exclusive(cmd, "count", "counts")
	return cmd
}

// expression returns what docs evaluates: the patterns of -e, or else its arguments.
func (a *app) expression(args, patterns []string, m query.Match) (*boolean.Expr, error) {
	if len(patterns) > 0 {
		return boolean.AnyOf(patterns), nil
	}
	expr, err := boolean.Parse(args)
	if err != nil {
		// With nothing to join, parentheses can only be a regular expression's own.
		if m.Regex && len(args) == 1 && boolean.IsBare(args[0]) {
			return boolean.AnyOf(args), nil
		}
		return nil, usagef("%w; -e PATTERN takes a pattern as it stands", err)
	}
	trimmed := slices.IndexFunc(args, boolean.Trims)
	if trimmed >= 0 {
		a.note("hint: the white space around %.60q is not searched for; -e PATTERN takes a pattern as it stands", args[trimmed])
	}
	return expr, nil
}

// A hitTally counts the hits of all patterns in each document.
type hitTally struct {
	patterns map[string]bool // that have been counted
	hits     map[uint64]int64
}

// add counts a pattern's hits, unless it has come before, and returns their documents.
func (t hitTally) add(pattern string, hits iter.Seq2[query.Hit, error]) (*roaring64.Bitmap, error) {
	isNew := !t.patterns[pattern]
	t.patterns[pattern] = true
	ids := roaring64.New()
	for hit, err := range hits {
		if err != nil {
			return nil, err
		}
		ids.Add(hit.DocumentID)
		if isNew {
			t.hits[hit.DocumentID]++
		}
	}
	return ids, nil
}

// column returns what adds a document's count to its row, or nil if that is not wanted.
func (t hitTally) column(out *rows.Writer, wanted bool) func(query.Document) {
	if !wanted {
		return nil
	}
	return func(doc query.Document) { out.Int("count", t.hits[doc.ID]) }
}
