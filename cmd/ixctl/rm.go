package main

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/ixstore/ixstore/builder"
	"github.com/ixstore/ixstore/store"
)

func newRm(a *app) *cobra.Command {
	var opts builder.Options
	cmd := &cobra.Command{
		Use:   "rm STORE NAME...",
		Short: "Delete documents",
		Long: `Delete documents in one commit. If a name is unknown, none is deleted. Their space
comes back when their segment is next merged, at the latest by compact.`,
		Example: "  ixctl rm genomes.ix chrM 2micron",
		Args:    atLeast("STORE", "NAME"),
		RunE: func(cmd *cobra.Command, args []string) error {
			ctx := cmd.Context()
			names := slices.Compact(slices.Sorted(slices.Values(args[1:])))
			return a.withStore(args[0], false, func(st *store.Store) error {
				return a.withWriter(ctx, st, opts, func(w *builder.Writer) error {
					for _, name := range names {
						if err := w.Delete(ctx, name); err != nil {
							return fmt.Errorf("%w; nothing was deleted", err)
						}
					}
					if err := w.Commit(ctx); err != nil {
						return err
					}
					a.say("deleted %s", quantity(w.Summary().Deleted, "document"))
					return nil
				})
			})
		},
	}
	waitFlag(cmd, &opts)
	return cmd
}
