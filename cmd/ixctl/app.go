package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"time"
	"unicode"

	"github.com/dustin/go-humanize"
	"golang.org/x/term"

	"github.com/ixstore/ixstore/builder"
	"github.com/ixstore/ixstore/cmd/ixctl/internal/rows"
	"github.com/ixstore/ixstore/query"
	"github.com/ixstore/ixstore/store"
)

// An app is one run of the program: its streams, and the flags that most
// commands share.
type app struct {
	memory  int64
	threads int
	output  string
	stats   bool
	filter  query.Filter

	// failureStatus, if set, is the exit status after an error.
	failureStatus int

	start     time.Time
	running   bool // the command line has been accepted
	out       *rows.Writer
	usage     *usage                 // for --stats
	wideBatch batchSize              // set if the store does not fit the budget
	scratch   atomic.Pointer[string] // a directory to remove at exit

	mu     sync.Mutex
	stderr io.Writer // the progress bars, while they are shown
}

func newApp() *app {
	a := &app{start: time.Now(), out: rows.NewWriter(stdout{}), stderr: os.Stderr}
	a.out.Eager = isTerminal(os.Stdout)
	return a
}

func isTerminal(f *os.File) bool { return term.IsTerminal(int(f.Fd())) }

func (a *app) begin() {
	a.running = true
	collectLate()
	a.out.JSON = a.output == "jsonl"
	if a.threads > 0 && a.threads < runtime.GOMAXPROCS(0) {
		runtime.GOMAXPROCS(a.threads)
	}
	if a.memory > 0 {
		a.limitHeap(a.memory + runtimeMemory)
	}
}

func (a *app) exit(status int) {
	if dir := a.scratch.Load(); dir != nil {
		_ = os.RemoveAll(*dir)
	}
	os.Exit(status)
}

// say writes a line to standard error. It may hold names from the input, which
// must not steer a terminal.
func (a *app) say(format string, args ...any) {
	line := strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' && r != '\t' {
			return unicode.ReplacementChar
		}
		return r
	}, fmt.Sprintf(format, args...))
	a.mu.Lock()
	defer a.mu.Unlock()
	fmt.Fprintln(a.stderr, line)
}

func (a *app) note(format string, args ...any) { a.say("ixctl: "+format, args...) }

func (a *app) warn(err error) { a.note("warning: %v", err) }

// quantity words a number of things, such as "1,200 documents".
func quantity[N int | int64](n N, thing string) string {
	if n != 1 {
		thing += "s"
	}
	return humanize.Comma(int64(n)) + " " + thing
}

func size(bytes int64) string { return humanize.IBytes(uint64(bytes)) }

// withStore opens a store for the length of a call.
func (a *app) withStore(path string, create bool, use func(*store.Store) error) error {
	st, err := store.Open(path, store.Options{Create: create, Memory: a.memory})
	if err != nil {
		return err
	}
	// The store knows the default budget.
	a.limitHeap(st.Memory() + runtimeMemory)
	return closing(st, use(st))
}

// closing closes c, and returns the first error.
func closing(c io.Closer, err error) error {
	if closeErr := c.Close(); err == nil {
		return closeErr
	}
	return err
}

// withSnapshot holds the latest commit for the length of a call.
func (a *app) withSnapshot(st *store.Store, use func(*query.Snapshot) error) error {
	s, err := query.NewSearcher(st, query.Options{Threads: a.threads})
	if err != nil {
		return err
	}
	snapshot, err := s.Snapshot()
	if err == nil {
		err = closing(snapshot, use(snapshot))
	}
	return closing(s, err)
}

// search opens an existing store for reading, and applies the filter.
func (a *app) search(ctx context.Context, path string, use func(*query.Snapshot) error) error {
	return a.withStore(path, false, func(st *store.Store) error {
		return a.withSnapshot(st, func(s *query.Snapshot) error {
			if fitsBudget(s.Info(), st.Memory()) {
				collectEagerlyLater()
				a.limitHeap(st.Memory() + searchMemory)
			} else {
				a.limitHeap(st.Memory() + wideSearchMemory)
				a.wideBatch = wideBatches(st.Memory())
			}
			err := a.withFilter(ctx, s, use)
			a.usage = &usage{s.Stats(), st.CacheStats()}
			return err
		})
	})
}

// info describes the latest commit.
func (a *app) info(st *store.Store) (info query.Info, err error) {
	err = a.withSnapshot(st, func(s *query.Snapshot) error {
		info = s.Info()
		return nil
	})
	return info, err
}

// withWriter locks a store for the length of a call, and says so if it must wait.
func (a *app) withWriter(ctx context.Context, st *store.Store, opts builder.Options, use func(*builder.Writer) error) error {
	collectEagerly()
	wait := opts.Wait
	opts.Wait, opts.Threads, opts.Warn = false, a.threads, a.renamings()
	w, err := builder.NewWriter(ctx, st, opts)
	if wait && errors.Is(err, store.ErrLocked) {
		a.note("waiting for another writer to finish")
		opts.Wait = true
		w, err = builder.NewWriter(ctx, st, opts)
	}
	if err != nil {
		return err
	}
	return closing(w, use(w))
}

// renamings warns of the first few repeated names. The summary counts them all.
func (a *app) renamings() func(error) {
	const shown = 10
	n := 0
	return func(err error) {
		if n++; n <= shown {
			a.warn(err)
		} else if n == shown+1 {
			a.note("warning: further repeated names are only counted")
		}
	}
}
