package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/ixstore/ixstore/query"
)

// filterFlags adds the flags that choose documents. [app.search] applies them.
func (a *app) filterFlags(cmd *cobra.Command) {
	f := cmd.Flags()
	f.StringArrayVar(&a.filter.In, "in", nil, "take the documents whose names match `GLOB`, or with a leading ! leave them out (repeatable)")
	f.StringArrayVar(&a.filter.Where, "where", nil, "take the documents whose metadata has `KEY=VALUE`, with dots for nested keys (repeatable)")
}

func (a *app) filters() bool {
	return len(a.filter.In)+len(a.filter.Where)+len(a.filter.Overrides) > 0
}

// withFilter narrows a snapshot to the chosen documents for the length of a call.
func (a *app) withFilter(ctx context.Context, s *query.Snapshot, use func(*query.Snapshot) error) error {
	if !a.filters() {
		return use(s)
	}
	ids, err := s.Select(ctx, a.filter)
	if err != nil {
		return err
	}
	if ids.IsEmpty() && s.Info().Documents > 0 {
		a.note("hint: the filter chooses no document; 'ixctl ls --long' shows their names and metadata")
	}
	chosen, err := s.Within(ctx, ids)
	if err != nil {
		return err
	}
	return closing(chosen, use(chosen))
}
