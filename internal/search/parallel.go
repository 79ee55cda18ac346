package search

import (
	"context"
	"sync/atomic"

	"github.com/ixstore/ixstore/internal/ordered"

	"golang.org/x/sync/errgroup"
)

// Work is spread over threads in two ways. shareOut is for work whose order does not
// matter, and package ordered for tasks that stream results.

// A batchTask is the task of patterns [from, to), which may use some threads.
type batchTask[T any] func(ctx context.Context, from, to, threads int, emit func(T) error) error

// inBatches cuts n patterns into batches of at most size, and runs them in order.
// Each gets a share of the threads, which is more than one if they are few.
func inBatches[T any](ctx context.Context, c *Call, n, size int, emit func(T) error, run batchTask[T]) error {
	size = max(min(size, divideUp(n, c.Threads)), 1)
	atOnce := max(min(c.Threads, divideUp(n, size)), 1)
	threadsEach := c.Threads / atOnce
	tasks := func(yield func(ordered.Task[T]) bool) {
		for from := 0; from < n; from += size {
			t := func(ctx context.Context, emit func(T) error) error {
				return run(ctx, from, min(from+size, n), threadsEach, emit)
			}
			if !yield(t) {
				return
			}
		}
	}
	return ordered.Run(ctx, atOnce, c.Share.WaitingResults(), tasks, emit)
}

// A workQueue hands out the numbers below n, each to one goroutine.
type workQueue struct {
	n     int
	taken atomic.Int64
}

// take yields numbers until none is left.
func (q *workQueue) take(yield func(int) bool) {
	for {
		i := int(q.taken.Add(1) - 1)
		if i >= q.n || !yield(i) {
			return
		}
	}
}

// shareOut calls work on up to so many goroutines, which share a queue of n numbers.
func shareOut(ctx context.Context, threads, n int, work func(context.Context, *workQueue) error) error {
	queue := &workQueue{n: n}
	if threads <= 1 || n <= 1 {
		return work(ctx, queue)
	}
	group, ctx := errgroup.WithContext(ctx)
	for range min(threads, n) {
		group.Go(func() error { return work(ctx, queue) })
	}
	return group.Wait()
}
