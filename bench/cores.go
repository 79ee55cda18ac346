package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
)

// estimatedCores is the size of the machine that the estimates are for.
const estimatedCores = 16

// coresRow estimates how many cores some ixctl commands would keep busy on a larger machine. They run in
// turn on a copy of a store, or without one on a new store. Each is given as its verb, and then the
// arguments that follow the store.
func (b *bench) coresRow(name, work string, bound float64, store *step, needs []*step, commands ...[]string) row {
	traced := b.program("ixctl-traced", "0", "-tags", "ixstore_trace", "github.com/ixstore/ixstore/cmd/ixctl")
	needs = append(slices.Clone(needs), traced)
	if store != nil {
		needs = append(needs, store)
	}
	runAll := func(ctx context.Context, threads int) (total coreUse, err error) {
		err = inScratch(traced.out, func(dir string) error {
			if store != nil {
				if err := os.CopyFS(dir+"/store", os.DirFS(store.out)); err != nil {
					return err
				}
			}
			for _, args := range commands {
				cmd := exec.CommandContext(ctx, traced.out, slices.Concat([]string{args[0], dir + "/store", "--threads", fmt.Sprint(threads)}, args[1:])...)
				if err := total.addRun(ctx, cmd, dir+"/trace"); err != nil {
					return err
				}
			}
			return nil
		})
		return total, err
	}
	run := func(ctx context.Context, r row) ([]result, error) {
		if err := b.ensure(ctx, needs...); err != nil {
			return nil, err
		}
		many, err := runAll(ctx, estimatedCores)
		if err != nil {
			return nil, err
		}
		one, err := runAll(ctx, 1)
		res := result{row: r, ratio: many.work / many.span, oursTook: timing{Seconds: []float64{many.span}}}
		res.notes = []string{fmt.Sprintf("%s of work, %.2f times that of one thread", formatSeconds(many.work), many.work/one.work)}
		if err == nil && many.work > 2*one.work {
			err = errors.New(res.notes[0])
		}
		return []result{res}, err
	}
	return row{name: name, work: fmt.Sprintf("Cores in use of %d, estimated: %s", estimatedCores, work), target: atLeast(bound), ours: traced, run: run}
}

// coreUse is the seconds that goroutines have run, and how long that would have taken with estimatedCores.
type coreUse struct{ work, span float64 }

func (u *coreUse) addRun(ctx context.Context, cmd *exec.Cmd, tracePath string) error {
	cmd.Env = append(os.Environ(), "IXSTORE_TRACE="+tracePath)
	if err := runCommand(ctx, cmd); err != nil {
		return err
	}
	parser := exec.CommandContext(ctx, "go", "tool", "trace", "-d=parsed", tracePath)
	events, err := parser.StdoutPipe()
	if err == nil {
		err = parser.Start()
	}
	if err != nil {
		return err
	}
	return errors.Join(u.addTrace(events), parser.Wait())
}

var transition = regexp.MustCompile(`^M=.* StateTransition Time=(\d+) GoID=(\d+) \w+->(\w+)`)

// addTrace reads the events of an execution trace. At each moment, the work that the running goroutines
// do is divided among all goroutines that are running or ready to run. A goroutine in a system
// call counts as running, except for the one that waits for signals.
func (u *coreUse) addTrace(events io.Reader) error {
	states, counts := map[string]string{}, map[string]int{}
	var last float64
	lines := bufio.NewScanner(events)
	for lines.Scan() {
		match := transition.FindStringSubmatch(lines.Text())
		if match == nil {
			continue
		}
		now, err := strconv.ParseFloat(match[1], 64)
		if err != nil {
			return err
		}
		if running := counts["Running"] + max(counts["Syscall"]-1, 0); running > 0 {
			work := float64(running) * (now - last) / 1e9
			u.work += work
			u.span += work / float64(min(running+counts["Runnable"], estimatedCores))
		}
		goroutine, state := match[2], match[3]
		counts[states[goroutine]]--
		counts[state]++
		states[goroutine], last = state, now
	}
	if last == 0 {
		return errors.New("the trace has no events in the expected form")
	}
	return lines.Err()
}
