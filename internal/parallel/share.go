// Package parallel divides work among threads. It has one tool for each shape of work:
//
//   - [Each], [All], [Ranges] and [Share] run numbered items in any order.
//   - [Together] runs one function on each thread.
//   - [Drain] runs items that may give rise to more items.
//   - [Ordered] runs tasks that stream results, and delivers those in the order of the tasks.
//   - A [Pipeline] does the same for jobs that the caller pushes one at a time, and a [ReadAhead] for
//     jobs whose results it pulls. Several of them can share one [Pool] of goroutines.
//
// Where work can fail, the first error cancels the rest of the work, and is returned. With one
// thread, all work runs on the caller's goroutine.
package parallel

import (
	"context"
	"iter"
	"sync"
	"sync/atomic"
)

// Share calls work once on each of up to the given number of threads. Together their iterators
// yield each number below n once, in ascending order. Use it when a thread keeps some state from
// one item to the next. The threads are numbered from 0.
func Share(ctx context.Context, threads, n int, work func(ctx context.Context, thread int, items iter.Seq[int]) error) error {
	var taken atomic.Int64
	return Together(ctx, min(threads, n), func(ctx context.Context, thread int) error {
		var cancelled error
		err := work(ctx, thread, func(yield func(int) bool) {
			for i := int(taken.Add(1)) - 1; i < n; i = int(taken.Add(1)) - 1 {
				if cancelled = ctx.Err(); cancelled != nil || !yield(i) {
					return
				}
			}
		})
		if err != nil {
			return err
		}
		return cancelled
	})
}

// Each calls work with each number below n.
func Each(ctx context.Context, threads, n int, work func(ctx context.Context, i int) error) error {
	return Share(ctx, threads, n, func(ctx context.Context, _ int, items iter.Seq[int]) error {
		for i := range items {
			if err := work(ctx, i); err != nil {
				return err
			}
		}
		return nil
	})
}

// Ranges cuts the numbers below n into ranges [from, to) of the given size, and calls work with each.
func Ranges(ctx context.Context, threads, n, size int, work func(ctx context.Context, from, to int) error) error {
	size = max(size, 1)
	return Each(ctx, threads, (n+size-1)/size, func(ctx context.Context, i int) error {
		return work(ctx, i*size, min((i+1)*size, n))
	})
}

// All calls each task, and starts them in the given order.
func All(ctx context.Context, threads int, tasks ...func(ctx context.Context) error) error {
	return Each(ctx, threads, len(tasks), func(ctx context.Context, i int) error { return tasks[i](ctx) })
}

// Together calls work once on each of max(threads, 1) goroutines, even if the context is done.
// So the calls may wait for each other. Thread 0 is the caller's goroutine.
func Together(ctx context.Context, threads int, work func(ctx context.Context, thread int) error) error {
	if threads <= 1 {
		return work(ctx, 0)
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	var failing sync.Once
	var first error
	run := func(thread int) {
		if err := work(ctx, thread); err != nil {
			failing.Do(func() { first = err })
			cancel()
		}
	}
	var others sync.WaitGroup
	for thread := 1; thread < threads; thread++ {
		others.Go(func() { run(thread) })
	}
	run(0)
	others.Wait()
	return first
}
