// Bench measures ixstore beside its peers on texts from Debian, checks that
// their answers agree, and prints the ratios as Markdown. README.md gives the
// method of each row.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
	"path/filepath"
	"runtime"
	"time"
)

// A bench is one run of the harness.
type bench struct {
	dir     string
	scale   float64
	repeats int
	reuse   bool
	rebuild bool
	profile string
	timeout time.Duration

	buildRepeats int
	against      string // the commit that is every row's peer, if any

	// commit is the version of ixstore that steps run, or "" for the checkout. See at.
	commit string

	self     string          // this program, which also runs our jobs
	testdata string          // where yeast is, if anywhere
	made     map[string]bool // the outputs that this run has made
	present  map[string]bool // the Debian packages known to be installed
}

func main() {
	log.SetFlags(log.Ltime)
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	var err error
	if len(os.Args) == 3 && os.Args[1] == jobCommand {
		err = runJob(ctx, os.Args[2])
	} else {
		err = run(ctx)
	}
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context) error {
	b := &bench{
		testdata: os.Getenv("IXSTORE_TESTDATA"),
		made:     map[string]bool{},
		present:  map[string]bool{},
	}
	cache, _ := os.UserCacheDir() // without one, the default is under the current directory
	flag.StringVar(&b.dir, "dir", filepath.Join(cache, "ixstore-bench"), "keep corpora, drivers and indexes in this `directory`")
	flag.Float64Var(&b.scale, "scale", 1, "cut every text and pattern count to this `fraction`, from 0.005 to 1")
	flag.IntVar(&b.repeats, "repeats", 0, "runs of each side (default 5, or fewer after 20 s, and 1 for long work)")
	flag.IntVar(&b.buildRepeats, "build-repeats", 0, "runs of each timed build of an index (default as -repeats, or 1 with -against)")
	flag.StringVar(&b.against, "against", "", "run every row against the same work by this `commit`, and no other peer")
	flag.BoolVar(&b.reuse, "reuse", false, "take the peers' timings and answers from an earlier run, where there are any")
	flag.BoolVar(&b.rebuild, "rebuild", false, "rebuild the stores that the chosen rows read")
	flag.StringVar(&b.profile, "profile", "", "write a CPU profile of our side of each row to this `directory`")
	flag.DurationVar(&b.timeout, "timeout", 3*time.Minute, "fail a run that takes longer, unless it builds an index")
	only := flag.String("rows", "", "run the rows that match these comma-separated `globs`; an optional row needs its exact name")
	skip := flag.String("skip", "", "leave out the rows that match these `globs`")
	list := flag.Bool("list", false, "list the rows, and run none")
	prepare := flag.Bool("prepare", false, "make what the chosen rows need but do not time, and run none")
	flag.Parse()
	if err := b.init(ctx); err != nil {
		return err
	}
	if *list {
		listRows(os.Stdout, b.rows())
		return nil
	}
	groups, err := choose(b.rows(), *only, *skip)
	if err != nil {
		return err
	}
	if runtime.GOOS != "linux" {
		return errors.New("the peers and corpora need Debian or a system like it")
	}
	if *prepare {
		return b.prepare(ctx, groups)
	}
	return b.runGroups(ctx, groups)
}

func (b *bench) init(ctx context.Context) (err error) {
	switch {
	case flag.NArg() > 0:
		return fmt.Errorf("unexpected argument %q; choose rows with -rows", flag.Arg(0))
	case !(b.scale >= 0.005 && b.scale <= 1):
		return fmt.Errorf("-scale %g is not from 0.005 to 1", b.scale)
	case b.repeats < 0:
		return fmt.Errorf("-repeats %d is negative", b.repeats)
	case b.buildRepeats < 0:
		return fmt.Errorf("-build-repeats %d is negative", b.buildRepeats)
	}
	if b.against != "" {
		b.buildRepeats = max(b.buildRepeats, 1)
		b.against, err = resolveCommit(ctx, b.against)
		if err != nil {
			return err
		}
	}
	b.dir, err = filepath.Abs(b.dir)
	if err != nil {
		return err
	}
	b.self, err = os.Executable()
	return err
}

// runGroups prints each row to standard error as it ends, and then the table of
// them all to standard output, even after an interrupt.
func (b *bench) runGroups(ctx context.Context, groups []group) error {
	var results []result
	start := time.Now()
	failed := 0
	for _, g := range groups {
		if ctx.Err() != nil {
			break
		}
		for _, r := range b.runGroup(ctx, g) {
			log.Print(r.summary())
			results = append(results, r)
			if r.err != nil {
				failed++
			}
		}
	}
	writeReport(os.Stdout, b.scale, time.Since(start), results)
	if err := b.saveCharts(results); err != nil {
		return err
	}
	if failed > 0 {
		return fmt.Errorf("%d of %d rows failed", failed, len(results))
	}
	return ctx.Err()
}

// scaled cuts a full-size number to the run's scale.
func (b *bench) scaled(n int) int { return max(1, int(float64(n)*b.scale+0.5)) }

// path names a file that depends on the scale.
func (b *bench) path(kind, name string) string {
	return filepath.Join(b.dir, fmt.Sprintf("scale-%g", b.scale), kind, name)
}
