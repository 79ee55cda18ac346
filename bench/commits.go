//go:build !othercommit

package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"time"

	"github.com/ixstore/ixstore/builder"
	"github.com/ixstore/ixstore/store"
)

const (
	idleCommits = 1000
	commitPause = 20 * time.Millisecond
)

// measureCommits times commits of one small document in a copy of a store: first alone, and then
// from the start of a compaction to the commit that takes its result.
func (b *bench) measureCommits(ctx context.Context, r row) ([]result, error) {
	if err := b.ensure(ctx, r.ours); err != nil {
		return nil, err
	}
	res := result{row: r}
	err := inScratch(r.ours.out, func(dir string) error {
		if err := os.CopyFS(dir, os.DirFS(r.ours.out)); err != nil {
			return err
		}
		// Writing the copy back would slow the idle commits.
		if err := runCommand(ctx, exec.CommandContext(ctx, "sync")); err != nil {
			return err
		}
		st, err := store.Open(dir, store.Options{})
		if err != nil {
			return err
		}
		defer st.Close()
		w, err := builder.NewWriter(ctx, st, builder.Options{Threads: buildThreads})
		if err != nil {
			return err
		}
		defer w.Close()
		return timeCommits(ctx, w, &res)
	})
	return []result{res}, err
}

func timeCommits(ctx context.Context, w *builder.Writer, res *result) (err error) {
	count := 0
	commitWhile := func(goOn func() bool) (seconds []float64) {
		for more := true; more && err == nil; {
			more = goOn()
			count++
			start := time.Now()
			doc := builder.Document{Name: fmt.Sprint("small ", count), Text: strings.NewReader(fmt.Sprint("a small document, number ", count))}
			err = errors.Join(w.Add(ctx, doc), w.Commit(ctx))
			seconds = append(seconds, time.Since(start).Seconds())
			time.Sleep(commitPause)
		}
		slices.Sort(seconds)
		return seconds
	}
	idle := commitWhile(func() bool { return count < idleCommits-1 })
	start := time.Now()
	err = errors.Join(err, w.StartCompaction(ctx))
	busy := commitWhile(w.Merging)
	if err = errors.Join(err, w.AwaitMerge(ctx)); err != nil {
		return err
	}

	percentile := func(sorted []float64, p int) float64 { return sorted[(len(sorted)-1)*p/100] }
	res.oursTook = timing{Seconds: []float64{percentile(busy, 99)}}
	res.peerTook = timing{Seconds: []float64{percentile(idle, 99)}}
	res.ratio = percentile(busy, 99) / percentile(idle, 99)
	res.notes = []string{
		fmt.Sprintf("%s in %s", counted(len(busy), "commit"), formatSeconds(time.Since(start).Seconds())),
		fmt.Sprintf("medians %s and %s", formatSeconds(percentile(busy, 50)), formatSeconds(percentile(idle, 50))),
		"longest " + formatSeconds(percentile(busy, 100)),
	}
	return nil
}
