package main

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/ixstore/ixstore/builder"
	"github.com/ixstore/ixstore/builder/corpus"
	"github.com/ixstore/ixstore/internal/command"
	"github.com/ixstore/ixstore/query"
	"github.com/ixstore/ixstore/store"
)

type rmCommand struct {
	*app
	opts   builder.Options
	files  []string
	dryRun bool
}

func newRm(a *app) *cobra.Command {
	c := &rmCommand{app: a}
	cmd := &cobra.Command{
		Use:   "rm STORE NAME... | -f FILE | --in GLOB | --where KEY=VALUE",
		Short: "Delete documents",
		Long: `Delete documents in one commit. If a name is unknown, none is deleted. Their space
comes back when their segment is next merged, at the latest by compact.
A filter alone deletes all that it chooses, and with names only those among them.`,
		Example: `  ixctl rm genomes.ix --in 'chrX*' --dry-run
  ixctl rm genomes.ix chrM 2micron`,
		Args: cobra.MatchAll(command.AtLeast("STORE"), func(cmd *cobra.Command, args []string) error {
			if len(c.files) > 0 || a.Filters() {
				return nil
			}
			return command.AtLeast("STORE", "NAME")(cmd, args)
		}),
		RunE: func(cmd *cobra.Command, args []string) error { return c.run(cmd.Context(), args[0], args[1:]) },
	}
	cmd.Flags().VarP(command.InputFiles(&c.files), "file", "f", "read names from `FILE`, or - for standard input: one a line, as ls prints them (repeatable)")
	a.FilterFlags(cmd)
	cmd.Flags().BoolVar(&c.dryRun, "dry-run", false, "print the names, and delete nothing")
	waitFlag(cmd, &c.opts)
	return cmd
}

func (c *rmCommand) run(ctx context.Context, path string, names []string) error {
	for _, file := range c.files {
		for name, err := range corpus.Names(ctx, file, corpus.Options{Memory: c.Memory, Warn: c.Warn}) {
			if err != nil {
				return err
			}
			names = append(names, name)
		}
	}
	names = slices.Compact(slices.Sorted(slices.Values(names)))
	return c.WithStore(path, false, func(st *store.Store) error {
		if c.dryRun {
			return c.list(ctx, st, names)
		}
		// The lock comes first, so that no other writer changes what the filter has chosen.
		return c.withWriter(ctx, st, c.opts, func(w *builder.Writer) error { return c.delete(ctx, st, w, names) })
	})
}

// choose returns the names that are to go.
func (c *rmCommand) choose(ctx context.Context, st *store.Store, names []string) (chosen []string, err error) {
	err = c.WithSnapshot(st, func(all *query.Snapshot) error {
		for _, name := range names {
			if _, err := all.Document(name); err != nil {
				return err
			}
		}
		// An empty file names nothing, and must not stand for everything.
		named := len(names) > 0 || len(c.files) > 0
		return c.WithFilter(ctx, all, func(s *query.Snapshot) error {
			for doc, err := range s.Documents(ctx) {
				if err != nil {
					return err
				}
				_, listed := slices.BinarySearch(names, doc.Name)
				if listed || !named {
					chosen = append(chosen, doc.Name)
				}
			}
			return nil
		})
	})
	if errors.Is(err, query.ErrNotFound) {
		err = fmt.Errorf("%w; nothing was deleted", err)
	}
	return chosen, err
}

func (c *rmCommand) list(ctx context.Context, st *store.Store, names []string) error {
	names, err := c.choose(ctx, st, names)
	for i := 0; i < len(names) && err == nil; i++ {
		c.Out.String("name", names[i])
		err = c.Out.End()
	}
	return err
}

func (c *rmCommand) delete(ctx context.Context, st *store.Store, w *builder.Writer, names []string) (err error) {
	if c.Filters() {
		names, err = c.choose(ctx, st, names)
		if err != nil {
			return err
		}
	}
	for _, name := range names {
		if err := w.Delete(ctx, name); err != nil {
			return fmt.Errorf("%w; nothing was deleted", err)
		}
	}
	if err := w.Commit(ctx); err != nil {
		return err
	}
	c.Say("deleted %s", command.Quantity(w.Summary().Deleted, "document"))
	return nil
}
