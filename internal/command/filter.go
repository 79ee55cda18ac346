package command

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/ixstore/ixstore/query"
)

// FilterFlags adds the flags that choose documents. [App.search] applies them.
func (a *App) FilterFlags(cmd *cobra.Command) {
	f := cmd.Flags()
	f.StringArrayVar(&a.filter.In, "in", nil, "take the documents whose names match `GLOB`, or with a leading ! leave them out (repeatable)")
	f.StringArrayVar(&a.filter.Where, "where", nil, "take the documents whose metadata has `KEY=VALUE`, with dots for nested keys (repeatable)")
}

// Filters reports whether a filter is given.
func (a *App) Filters() bool {
	return len(a.filter.In)+len(a.filter.Where)+len(a.filter.Overrides) > 0
}

// WithFilter narrows a snapshot to the chosen documents for the length of a call.
func (a *App) WithFilter(ctx context.Context, s *query.Snapshot, use func(*query.Snapshot) error) error {
	if !a.Filters() {
		return use(s)
	}
	ids, err := s.Select(ctx, a.filter)
	if err != nil {
		return err
	}
	if ids.IsEmpty() && s.Info().Documents > 0 {
		a.Note("hint: the filter chooses no document; 'ixctl ls --long' shows their names and metadata")
	}
	chosen, err := s.Within(ctx, ids)
	if err != nil {
		return err
	}
	return Closing(chosen, use(chosen))
}
