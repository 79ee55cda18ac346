package search

import (
	"context"

	"github.com/ixstore/ixstore/internal/parallel"
)

// A batchTask is the task of patterns [from, to), which may use some threads.
type batchTask[T any] func(ctx context.Context, from, to, threads int, emit func(T) error) error

// inBatches cuts n patterns into batches of at most size, and runs them in order.
// Each gets a share of the threads, which is more than one if they are few.
func inBatches[T any](ctx context.Context, c *Call, n, size int, emit func(T) error, run batchTask[T]) error {
	size = max(min(size, divideUp(n, c.Threads)), 1)
	atOnce := max(min(c.Threads, divideUp(n, size)), 1)
	threadsEach := c.Threads / atOnce
	tasks := func(yield func(parallel.Task[T]) bool) {
		for from := 0; from < n; from += size {
			t := func(ctx context.Context, emit func(T) error) error {
				return run(ctx, from, min(from+size, n), threadsEach, emit)
			}
			if !yield(t) {
				return
			}
		}
	}
	return parallel.Ordered(ctx, atOnce, c.Share.WaitingResults(), tasks, emit)
}
