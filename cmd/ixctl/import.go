package main

import (
	"github.com/spf13/cobra"

	"github.com/ixstore/ixstore/builder"
	"github.com/ixstore/ixstore/store"
)

// importMemory is the budget of a store that is being imported. Its pages are
// read once, so a cache would not help.
const importMemory = 8 << 20

func newImport(a *app) *cobra.Command {
	var opts builder.Options
	var prefix string
	cmd := &cobra.Command{
		Use:   "import STORE OTHER...",
		Short: "Take over the documents of other stores, without sorting again",
		Long: `Copy the segments of other stores in one commit, and create STORE if need be. Names
follow the rules of add. The stores must have the same alphabet, sample rate,
--no-text and --one-way. An OTHER may be an s3:// URL, which restores a backup.`,
		Example: `  ixctl import all.ix shard1.ix shard2.ix
  ixctl import genomes.ix s3://corpus/genomes`,
		Args: atLeast("STORE", "OTHER"),
		RunE: func(cmd *cobra.Command, args []string) error {
			ctx := cmd.Context()
			// A mistyped source must not leave a new store behind.
			if err := eachStore(args[1:], func(*store.Store) error { return nil }); err != nil {
				return err
			}
			return a.withStore(args[0], true, func(st *store.Store) error {
				return a.withWriter(ctx, st, opts, func(w *builder.Writer) error {
					err := eachStore(args[1:], func(other *store.Store) error { return w.Import(ctx, other, prefix) })
					if err == nil {
						err = w.Commit(ctx)
					}
					if err != nil {
						return err
					}
					return a.sayWritten(st, w.Summary())
				})
			})
		},
	}
	namingFlags(cmd, &opts, &prefix)
	waitFlag(cmd, &opts)
	return cmd
}

// eachStore opens stores one at a time.
func eachStore(paths []string, use func(*store.Store) error) error {
	for _, path := range paths {
		st, err := store.Open(path, store.Options{Memory: importMemory})
		if err == nil {
			err = closing(st, use(st))
		}
		if err != nil {
			return err
		}
	}
	return nil
}
