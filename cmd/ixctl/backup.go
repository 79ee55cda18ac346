package main

import (
	"github.com/spf13/cobra"

	"github.com/ixstore/ixstore/internal/command"
	"github.com/ixstore/ixstore/store"
)

func newBackup(a *app) *cobra.Command {
	return &cobra.Command{
		Use:   "backup STORE DEST",
		Short: "Copy a store to a directory or a bucket",
		Long: `Copy the latest commit, while writers carry on. The copy is a store.

DEST is a directory that is missing or empty, or an s3:// URL. To a bucket only what
is new is uploaded, with the usual AWS settings, and every command that only reads
takes the URL as its STORE. To restore a backup, back it up to a directory.`,
		Example: `  ixctl backup genomes.ix backups/genomes.ix
  ixctl backup genomes.ix s3://corpus/genomes
  ixctl backup s3://corpus/genomes restored.ix`,
		Args: command.Exactly("STORE", "DEST"),
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.WithStore(args[0], false, func(st *store.Store) error {
				err := st.Backup(cmd.Context(), args[1])
				if err == nil {
					a.Say("backed up %s to %s", args[0], args[1])
				}
				return err
			})
		},
	}
}
