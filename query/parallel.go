package query

import (
	"context"
	"errors"
	"iter"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
)

// A result is what searches stream.
type result interface{ Hit | MaximalMatch | Document }

// A task emits results, and stops at emit's first error.
type task[T result] func(ctx context.Context, emit func(T) error) error

// stream turns a task on a source's commit into an iterator.
func stream[T result](ctx context.Context, from source, run func(v *call, emit func(T) error) error) iter.Seq2[T, error] {
	return iterate(func(emit func(T) error) error {
		v, err := begin(ctx, from)
		if err != nil {
			return err
		}
		defer v.release()
		c := v.newCall()
		defer c.end()
		return run(c, emit)
	})
}

func iterate[T result](run func(emit func(T) error) error) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		err := run(func(t T) error {
			if !yield(t, nil) {
				return errStopped
			}
			return nil
		})
		if err != nil && !errors.Is(err, errStopped) {
			var none T
			yield(none, err)
		}
	}
}

// parcelLen is how many results pass between goroutines at a time.
const parcelLen = 256

// An outbox holds the results of one task until its turn comes.
type outbox[T result] struct {
	parcels chan []T
	err     error // set before parcels is closed
}

// inOrder runs tasks concurrently, and emits their results in the order of the
// tasks, on the caller's goroutine. At most about buffer results wait meanwhile.
func inOrder[T result](ctx context.Context, threads, buffer int, tasks iter.Seq[task[T]], emit func(T) error) error {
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
	queue, slots := make(chan *outbox[T], 2*threads), make(chan struct{}, threads)
	spare, depth := make(chan []T, buffer/parcelLen+1), buffer/parcelLen/(2*threads+1)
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
		if box.err != nil {
			return box.err
		}
	}
	return ctx.Err()
}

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
		if parcel = append(parcel, result); len(parcel) < parcelLen {
			return nil
		}
		return send()
	})
	if len(parcel) > 0 {
		if failed := send(); err == nil {
			err = failed
		}
	}
	return err
}

// inSlices cuts n patterns into slices of at most size, and runs them by inOrder.
// Each gets a share of the threads, which is more than one if they are few.
func inSlices[T result](ctx context.Context, v *call, n, size int, emit func(T) error,
	run func(ctx context.Context, from, to, threads int, emit func(T) error) error) error {
	threads := v.searcher.threads
	size = max(min(size, (n+threads-1)/threads), 1)
	outer := max(min(threads, (n+size-1)/size), 1)
	return inOrder(ctx, outer, v.capacity(), func(yield func(task[T]) bool) {
		for from := 0; from < n; from += size {
			if !yield(func(ctx context.Context, emit func(T) error) error {
				return run(ctx, from, min(from+size, n), threads/outer, emit)
			}) {
				return
			}
		}
	}, emit)
}

// together calls work on several goroutines, which take the numbers below n from
// next until it reports false.
func together(ctx context.Context, threads, n int, work func(ctx context.Context, next func() (int, bool)) error) error {
	var taken atomic.Int64
	next := func() (int, bool) {
		i := int(taken.Add(1) - 1)
		return i, i < n
	}
	if threads <= 1 || n <= 1 {
		return work(ctx, next)
	}
	g, ctx := errgroup.WithContext(ctx)
	for range min(threads, n) {
		g.Go(func() error { return work(ctx, next) })
	}
	return g.Wait()
}
