package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/ixstore/ixstore/builder"
	"github.com/ixstore/ixstore/internal/command"
	"github.com/ixstore/ixstore/store"
)

type importCommand struct {
	*app
	write  builder.Options
	prefix string
	create bool
}

func newImport(a *app) *cobra.Command {
	c := &importCommand{app: a}
	cmd := &cobra.Command{
		Use:   "import STORE OTHER...",
		Short: "Take over the documents of other stores, without sorting again",
		Long: `Copy the segments of other stores into STORE, in one commit. Names follow the rules
of add. The stores must have the same alphabet, sample rate, --no-text and
--one-way. An OTHER may be an s3:// URL.`,
		Example: `  ixctl import all.ix shard1.ix shard2.ix --create
  ixctl import all.ix s3://corpus/genomes --prefix genomes/`,
		Args: command.AtLeast("STORE", "OTHER"),
		RunE: func(cmd *cobra.Command, args []string) error { return c.run(cmd.Context(), args[0], args[1:]) },
	}
	cmd.Flags().BoolVar(&c.create, "create", false, "create STORE if there is none")
	namingFlags(cmd, &c.write, &c.prefix)
	repeatedFlag(cmd, &c.write)
	waitFlag(cmd, &c.write)
	return cmd
}

func (c *importCommand) run(ctx context.Context, path string, others []string) error {
	// A mistyped source fails at once, and not after those before it are copied.
	if err := eachStore(others, func(*store.Store) error { return nil }); err != nil {
		return err
	}
	if c.create {
		return c.withNewStore(ctx, path, func(st *store.Store) error {
			return c.withNewWriter(ctx, st, c.write, func(w *builder.Writer) error { return c.copy(ctx, st, w, others) })
		})
	}
	opened := false
	err := c.WithStore(path, false, func(st *store.Store) error {
		opened = true
		return c.withWriter(ctx, st, c.write, func(w *builder.Writer) error { return c.copy(ctx, st, w, others) })
	})
	if !opened && errors.Is(err, store.ErrNotFound) {
		return fmt.Errorf("%w\nUse --create to import into a new store", err)
	}
	return err
}

func (c *importCommand) copy(ctx context.Context, st *store.Store, w *builder.Writer, others []string) error {
	if err := eachStore(others, func(other *store.Store) error { return w.Import(ctx, other, c.prefix) }); err != nil {
		return err
	}
	if err := w.Commit(ctx); err != nil {
		return err
	}
	if err := c.sayWritten(st, w.Summary()); err != nil {
		return err
	}
	return c.adviseCompaction(st)
}

// eachStore opens stores one at a time.
func eachStore(paths []string, use func(*store.Store) error) error {
	for _, path := range paths {
		st, err := store.Open(path, store.Options{Memory: command.ImportMemory})
		if err == nil {
			err = command.Closing(st, use(st))
		}
		if err != nil {
			return err
		}
	}
	return nil
}
