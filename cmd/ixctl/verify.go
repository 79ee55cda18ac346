package main

import (
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/ixstore/ixstore/builder"
	"github.com/ixstore/ixstore/internal/command"
	"github.com/ixstore/ixstore/store"
)

func newVerify(a *app) *cobra.Command {
	var deep, repair bool
	var opts builder.Options
	cmd := &cobra.Command{
		Use:   "verify STORE",
		Short: "Check a store for damage, or repair it",
		Long: `Read every page, and check its checksum and that it agrees with the others. For each
damaged part print its segment, its name, whether it can be repaired, and the cause.
The status is then 1.`,
		Example: `  ixctl verify genomes.ix --deep
  ixctl verify genomes.ix --repair`,
		Args: command.Exactly("STORE"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if opts.Wait && !repair {
				return command.Usagef("--wait needs --repair, for checking alone waits for nobody")
			}
			return a.WithStore(args[0], false, func(st *store.Store) error {
				if repair {
					return a.repair(cmd.Context(), st, opts)
				}
				return a.verify(cmd.Context(), st, deep)
			})
		},
	}
	cmd.Flags().BoolVar(&deep, "deep", false, "also check the whole index against the text")
	cmd.Flags().BoolVar(&repair, "repair", false, "check deeply, and rebuild damaged segments from their text")
	waitFlag(cmd, &opts)
	a.OutputFlag(cmd)
	return cmd
}

func (a *app) verify(ctx context.Context, st *store.Store, deep bool) error {
	bars := a.showProgress()
	report, err := builder.Verify(ctx, st, builder.VerifyOptions{Deep: deep, Threads: a.Threads, Progress: bars.bar("checking", percent)})
	if bars.stop(); err == nil {
		a.Say("no damage in %s, %s and %s", command.Quantity(report.Documents, "document"), command.Quantity(report.Segments, "segment"), command.Quantity(report.Pages, "page"))
		return nil
	}
	for _, d := range report.Damage {
		a.Out.Int("segment", int64(d.Segment))
		a.Out.String("part", d.Part.String())
		a.Out.Value("repairable", strconv.AppendBool(nil, d.Repairable))
		a.Out.String("cause", d.Cause.Error())
		_ = a.Out.End() // A closed pipe must not hide the damage.
	}
	switch {
	case len(report.Damage) == 0:
		return err
	case slices.ContainsFunc(report.Damage, func(d builder.Damage) bool { return !d.Repairable }):
		return fmt.Errorf("%w\nThis cannot be repaired: restore a backup, or add the inputs to a new store", err)
	}
	return fmt.Errorf("%w\nUse --repair to rebuild the index from the stored text", err)
}

func (a *app) repair(ctx context.Context, st *store.Store, opts builder.Options) error {
	bars := a.showProgress()
	opts.Progress = bars.counter("checking, and rebuilding", symbols)
	var repaired int
	err := a.withWriter(ctx, st, opts, func(w *builder.Writer) (err error) {
		repaired, err = w.Repair(ctx)
		return err
	})
	if bars.stop(); err != nil {
		return err
	}
	if repaired == 0 {
		a.Say("no damage, and nothing to repair")
	} else {
		a.Say("repaired %s", command.Quantity(repaired, "segment"))
	}
	return nil
}
