// Command ixctl builds, searches and maintains ixstore indexes. It holds flags
// and printing only: all that it does is open to programs through the library.
// docs/commands.md is its reference.
package main

import (
	"context"
	"os"
	"os/signal"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	_ "github.com/ixstore/ixstore/builder/corpus/arrow"   // --format arrow
	_ "github.com/ixstore/ixstore/builder/corpus/parquet" // --format parquet
	"github.com/ixstore/ixstore/internal/command"
	_ "github.com/ixstore/ixstore/store/s3"
)

// patience is how long a command may take to stop after a signal. It may be
// blocked where no context reaches, such as on a full pipe. Exiting is safe,
// because a store survives a crash at any point.
const patience = 700 * time.Millisecond

// draining is how much longer a command may take that finishes its requests first.
var draining atomic.Int64

// An app is one run of the program. The commands that only read, and which a server runs too,
// are in package command.
type app struct{ *command.App }

func main() {
	a := &app{command.NewApp()}
	a.Version = versionText()
	ctx, cancel := context.WithCancel(context.Background())
	signal.Ignore(syscall.SIGPIPE) // a failed write then unwinds and cleans up
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	go func() {
		<-signals
		cancel()
		time.Sleep(patience + time.Duration(draining.Load()))
		go a.Note("%v", command.ErrInterrupted) // standard error may be blocked too
		time.Sleep(patience / 20)
		a.Exit(command.ExitFailure)
	}()
	stopTrace := startTrace()
	cmd, err := newRoot(a).ExecuteContextC(ctx)
	stopTrace()
	if err != nil && ctx.Err() != nil {
		err = command.ErrInterrupted
	}
	a.Exit(a.Finish(cmd, err))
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
			return command.Usagef("no command given")
		},
		// cobra has checked the command line by now.
		PersistentPreRun: func(*cobra.Command, []string) { a.Begin() },
	}
	root.SetOut(a.Out)
	root.Flags().BoolVar(&showVersion, "version", false, "print the version")
	root.PersistentFlags().Var(command.Parsed(&a.Memory, "SIZE", command.ParseMemory), "memory", "memory budget, such as 256MiB (default: half of the machine's)")
	root.PersistentFlags().Var(command.Number(&a.Threads, 1, 4096), "threads", "most threads at work (default: all processors)")
	group := func(title string, commands ...*cobra.Command) {
		root.AddGroup(&cobra.Group{ID: title, Title: title + ":"})
		for _, cmd := range commands {
			cmd.GroupID = title
			command.CompleteChoices(cmd)
			cmd.Flags().SortFlags = false
		}
		root.AddCommand(commands...)
	}
	group("Documents", newAdd(a), newSync(a), command.NewLs(a.App), command.NewExtract(a.App), newRm(a))
	group("Searching", command.NewGrep(a.App), command.NewCount(a.App), command.NewLocate(a.App), command.NewMotif(a.App), command.NewAmplicon(a.App), command.NewDocs(a.App), command.NewMems(a.App), command.NewNext(a.App), newServe(a))
	group("Without a store", command.NewScan(a.App), newCompare(a))
	group("Upkeep", command.NewStats(a.App), newVerify(a), newCompact(a), newBackup(a), newImport(a))
	root.AddCommand(newVersion(a), newCompletion(a))
	root.SetHelpCommand(newHelp())
	return root
}
