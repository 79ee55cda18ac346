// Package ordered runs tasks side by side, and streams their results in order.
//
// Each task fills an outbox of its own, and the caller's goroutine empties the outboxes in
// turn. A task whose outbox is full waits, which bounds the memory however slowly the
// results are taken.
package ordered

import (
	"cmp"
	"context"
	"iter"
	"sync"
)

// parcelLen is how many results pass between goroutines at a time.
const parcelLen = 256

// A Task emits results, and stops at emit's first error.
type Task[T any] func(ctx context.Context, emit func(T) error) error

// An outbox holds the results of one task until its turn comes.
type outbox[T any] struct {
	parcels chan []T
	err     error // set before parcels is closed
}

// Run runs tasks concurrently, and emits their results in the order of the
// tasks, on the caller's goroutine. At most about buffer results wait meanwhile.
func Run[T any](ctx context.Context, threads, buffer int, tasks iter.Seq[Task[T]], emit func(T) error) error {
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
func (box *outbox[T]) fill(ctx context.Context, t Task[T], spare chan []T) error {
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
