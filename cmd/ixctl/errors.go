package main

import (
	"errors"
	"fmt"
	"os"
	"runtime"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/ixstore/ixstore/builder"
	"github.com/ixstore/ixstore/builder/corpus"
	"github.com/ixstore/ixstore/query"
	"github.com/ixstore/ixstore/store"
)

const (
	exitSuccess = iota
	exitFailure
	exitUsage
)

var (
	errInterrupted = errors.New("interrupted")
	errClosedPipe  = errors.New("standard output is closed")
)

// A usageError is a fault in the command line.
type usageError struct{ error }

func (e usageError) Unwrap() error { return e.error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// stdout tells a reader that has left from other broken pipes, such as a
// connection to a bucket, which are failures.
type stdout struct{}

func (stdout) Write(p []byte) (int, error) {
	const windowsBrokenPipe, windowsNoData = 109, 232
	n, err := os.Stdout.Write(p)
	if code, ok := errors.AsType[syscall.Errno](err); ok &&
		(code == syscall.EPIPE || runtime.GOOS == "windows" && (code == windowsBrokenPipe || code == windowsNoData)) {
		err = errClosedPipe
	}
	return n, err
}

// finish reports how a command ended, and returns the exit status.
func (a *app) finish(cmd *cobra.Command, err error) (status int) {
	if flushErr := a.out.Flush(); err == nil {
		err = flushErr
	}
	_, misused := errors.AsType[usageError](err)
	switch {
	case err == nil || errors.Is(err, errClosedPipe):
	case misused || !a.running || errors.Is(err, query.ErrOptions):
		a.note("%v\nRun '%s --help' for usage.", err, cmd.CommandPath())
		status = exitUsage
	default:
		a.note("%v%s", err, hint(cmd, err))
		status = exitFailure
	}
	if a.stats && a.usage != nil {
		a.usage.report(os.Stderr, a.start)
	}
	return status
}

// hint returns a line that names the way out of an error, or nothing.
func hint(cmd *cobra.Command, err error) string {
	offers := func(name string) bool {
		flag := cmd.Flags().Lookup(name)
		return flag != nil && !flag.Changed
	}
	_, broken := errors.AsType[*corpus.RecordError](err)
	switch {
	case errors.Is(err, builder.ErrExists):
		return "\nUse --replace to replace it, or --prefix to keep both."
	case errors.Is(err, store.ErrLocked) && offers("wait"):
		return "\nUse --wait to wait for it."
	case errors.Is(err, store.ErrCorrupt) && cmd.Name() != "verify":
		return "\n'ixctl verify' lists the damage, and says whether it can be repaired."
	case broken && offers("skip-bad") && !errors.As(err, new(patternFileError)):
		return "\nUse --skip-bad to leave out broken records."
	}
	return ""
}
