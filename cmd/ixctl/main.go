// Command ixctl builds, searches and maintains ixstore indexes. It holds flags
// and printing only: all that it does is open to programs through the library.
// docs/commands.md is its reference.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	_ "github.com/ixstore/ixstore/builder/corpus/parquet"
	_ "github.com/ixstore/ixstore/store/s3"
)

// patience is how long a command may take to stop after a signal. It may be
// blocked where no context reaches, such as on a full pipe. Exiting is safe,
// because a store survives a crash at any point.
const patience = 700 * time.Millisecond

func main() {
	a := newApp()
	ctx, cancel := context.WithCancel(context.Background())
	signal.Ignore(syscall.SIGPIPE) // a failed write then unwinds and cleans up
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	go func() {
		<-signals
		cancel()
		time.Sleep(patience)
		go a.note("%v", errInterrupted) // standard error may be blocked too
		time.Sleep(patience / 20)
		a.exit(exitFailure)
	}()
	cmd, err := newRoot(a).ExecuteContextC(ctx)
	if err != nil && ctx.Err() != nil {
		err = errInterrupted
	}
	a.exit(a.finish(cmd, err))
}

func newRoot(a *app) *cobra.Command {
	cobra.EnableCommandSorting = false
	var showVersion bool
	root := &cobra.Command{
		Use:   "ixctl",
		Short: "A persistent, compressed full-text index",
		Long: `ixctl keeps genomes and texts in a compressed full-text index, called a store,
and searches it. Positions count from 0, and ranges leave out their end.`,
		Example: `  ixctl add genomes.ix yeast.fa.gz
  ixctl count genomes.ix GAATTC
  ixctl locate genomes.ix TGTTGGAATAGAAATCAACT --mismatches 2 --strand both`,
		SilenceErrors: true,
		SilenceUsage:  true,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if showVersion {
				return a.printVersion()
			}
			cmd.SetOut(os.Stderr)
			_ = cmd.Usage()
			return usagef("no command given")
		},
		// cobra has checked the command line by now.
		PersistentPreRun: func(*cobra.Command, []string) { a.begin() },
	}
	root.SetOut(a.out)
	root.Flags().BoolVar(&showVersion, "version", false, "print the version")
	root.PersistentFlags().Var(parsed(&a.memory, "SIZE", parseMemory), "memory", "memory budget, such as 256MiB (default: half of the machine's)")
	root.PersistentFlags().Var(number(&a.threads, 1, 4096), "threads", "most threads at work (default: all processors)")
	group := func(title string, commands ...*cobra.Command) {
		root.AddGroup(&cobra.Group{ID: title, Title: title + ":"})
		for _, cmd := range commands {
			cmd.GroupID = title
			cmd.Flags().SortFlags = false
		}
		root.AddCommand(commands...)
	}
	group("Documents", newAdd(a), newSync(a), newLs(a), newExtract(a), newRm(a))
	group("Searching", newGrep(a), newCount(a), newLocate(a), newMotif(a), newAmplicon(a), newDocs(a), newMems(a), newNext(a))
	group("Without a store", newScan(a), newCompare(a))
	group("Upkeep", newStats(a), newVerify(a), newCompact(a), newBackup(a), newImport(a))
	root.AddCommand(newVersion(a), newCompletion(a))
	root.SetHelpCommand(newHelp())
	return root
}
