package search

import (
	"cmp"
	"context"
	"iter"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
)

// Work is spread over threads in two ways. shareOut is for work whose order does not
// matter. inOrder is for tasks that stream results: each fills an outbox of its own,
// and the caller's goroutine empties the outboxes in turn. A task whose outbox is full
// waits, which bounds the memory however slowly the results are taken.

// A task emits results, and stops at emit's first error.
type task[T any] func(ctx context.Context, emit func(T) error) error

// An outbox holds the results of one task until its turn comes.
type outbox[T any] struct {
	parcels chan []T
	err     error // set before parcels is closed
}

// inOrder runs tasks concurrently, and emits their results in the order of the
// tasks, on the caller's goroutine. At most about buffer results wait meanwhile.
func inOrder[T any](ctx context.Context, threads, buffer int, tasks iter.Seq[task[T]], emit func(T) error) error {
	if threads <= 1 {
		for t := range tasks {
			if err := t(ctx, emit); err != nil {
				return err
			}
		}
		return nil
	}
	var running sync.WaitGroup
	defer running.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()

	queue := make(chan *outbox[T], 2*threads)
	slots := make(chan struct{}, threads)       // one is taken for each running task
	spare := make(chan []T, buffer/parcelLen+1) // emptied parcels
	// The outboxes in the queue and the one being emptied share the buffer.
	depth := buffer / parcelLen / (cap(queue) + 1)
	running.Go(func() {
		defer close(queue)
		for t := range tasks {
			box := &outbox[T]{parcels: make(chan []T, depth)}
			select {
			case queue <- box:
			case <-ctx.Done():
				return
			}
			slots <- struct{}{}
			running.Go(func() {
				box.err = box.fill(ctx, t, spare)
				close(box.parcels)
				<-slots
			})
		}
	})
	for box := range queue {
		if err := box.empty(emit, spare); err != nil {
			return err
		}
	}
	return ctx.Err()
}

// fill runs a task, and packs its results into parcels.
func (box *outbox[T]) fill(ctx context.Context, t task[T], spare chan []T) error {
	var parcel []T
	send := func() error {
		select {
		case box.parcels <- parcel:
			parcel = nil
			return nil
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	err := t(ctx, func(result T) error {
		if parcel == nil {
			select {
			case parcel = <-spare:
			default:
				parcel = make([]T, 0, parcelLen)
			}
		}
		parcel = append(parcel, result)
		if len(parcel) < parcelLen {
			return nil
		}
		return send()
	})
	if len(parcel) == 0 {
		return err
	}
	// The results before an error are delivered too.
	sendErr := send()
	return cmp.Or(err, sendErr)
}

// empty emits the results of the task, and returns its error.
func (box *outbox[T]) empty(emit func(T) error, spare chan []T) error {
	for parcel := range box.parcels {
		for i := range parcel {
			if err := emit(parcel[i]); err != nil {
				return err
			}
		}
		select {
		case spare <- parcel[:0]:
		default:
		}
	}
	return box.err
}

// A batchTask is the task of patterns [from, to), which may use some threads.
type batchTask[T any] func(ctx context.Context, from, to, threads int, emit func(T) error) error

// inBatches cuts n patterns into batches of at most size, and runs them by inOrder.
// Each gets a share of the threads, which is more than one if they are few.
func inBatches[T any](ctx context.Context, c *Call, n, size int, emit func(T) error, run batchTask[T]) error {
	size = max(min(size, divideUp(n, c.Threads)), 1)
	atOnce := max(min(c.Threads, divideUp(n, size)), 1)
	threadsEach := c.Threads / atOnce
	tasks := func(yield func(task[T]) bool) {
		for from := 0; from < n; from += size {
			t := func(ctx context.Context, emit func(T) error) error {
				return run(ctx, from, min(from+size, n), threadsEach, emit)
			}
			if !yield(t) {
				return
			}
		}
	}
	return inOrder(ctx, atOnce, c.Share.WaitingResults(), tasks, emit)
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
