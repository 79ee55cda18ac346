package main

import (
	"github.com/spf13/cobra"

	"github.com/ixstore/ixstore/internal/command"

	"github.com/ixstore/ixstore/builder"
	"github.com/ixstore/ixstore/store"
)

func newCompact(a *app) *cobra.Command {
	var opts builder.Options
	cmd := &cobra.Command{
		Use:   "compact STORE",
		Short: "Merge segments, and free the space of deleted documents",
		Long: `Merge a store into as few segments as the memory budget allows, without the deleted
text. Searches carry on meanwhile. An interrupted run keeps the merges it has made.`,
		Example: "  ixctl compact genomes.ix --memory 1GiB",
		Args:    command.Exactly("STORE"),
		RunE: func(cmd *cobra.Command, args []string) error {
			ctx := cmd.Context()
			return a.WithStore(args[0], false, func(st *store.Store) error {
				before, err := a.shape(st)
				if err != nil {
					return err
				}
				bars := a.showProgress()
				opts.Progress = bars.counter("merging", symbols)
				err = a.withWriter(ctx, st, opts, func(w *builder.Writer) error { return w.Compact(ctx) })
				if bars.stop(); err != nil {
					return err
				}
				after, err := a.shape(st)
				if err == nil {
					a.Say("compacted %s into %s", before, after)
				}
				return err
			})
		},
	}
	waitFlag(cmd, &opts)
	return cmd
}

// shape words how a store lies on disk.
func (a *app) shape(st *store.Store) (string, error) {
	info, err := a.Info(st)
	if err != nil {
		return "", err
	}
	bytes, err := st.DiskBytes()
	return command.Quantity(info.Segments, "segment") + " (" + command.Size(bytes) + ")", err
}
