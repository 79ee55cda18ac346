package parallel

import (
	"cmp"
	"context"
	"iter"
	"sync"
)

// Results pass between goroutines in parcels. Larger ones cost less for each result, but every
// running task holds one, so they are smaller when the buffer is small.
const (
	minParcel = 16
	maxParcel = 256
)

// A Task emits results, and stops at emit's first error.
type Task[T any] func(ctx context.Context, emit func(T) error) error

// An outbox holds the results of one task until its turn comes.
type outbox[T any] struct {
	parcels chan []T
	err     error // set before parcels is closed
}

// Ordered runs tasks concurrently, and emits their results in the order of the
// tasks, on the caller's goroutine. At most about buffer results wait meanwhile.
//
// Each task fills an outbox of its own, and the caller's goroutine empties the outboxes in
// turn. A task whose outbox is full waits, which bounds the memory however slowly the
// results are taken.
func Ordered[T any](ctx context.Context, threads, buffer int, tasks iter.Seq[Task[T]], emit func(T) error) error {
	return OrderedWeighted(ctx, threads, buffer, nil, tasks, emit)
}

// OrderedWeighted is Ordered for results of very different sizes. Each counts as weight(result) toward the
// buffer, or as one if weight is nil.
func OrderedWeighted[T any](ctx context.Context, threads, buffer int, weight func(*T) int, tasks iter.Seq[Task[T]], emit func(T) error) error {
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
	slots := make(chan struct{}, threads) // one is taken for each running task
	// The outboxes in the queue and the one being emptied share the buffer.
	each := buffer / (cap(queue) + 1)
	parcels := packing[T]{size: min(max(each/2, minParcel), maxParcel), weight: weight}
	parcels.spare = make(chan []T, buffer/parcels.size+1)
	depth := each / parcels.size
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
				box.err = box.fill(ctx, t, &parcels)
				close(box.parcels)
				<-slots
			})
		}
	})
	for box := range queue {
		if err := box.empty(emit, parcels.spare); err != nil {
			return err
		}
	}
	return ctx.Err()
}

// packing says how the results of a run are put into parcels.
type packing[T any] struct {
	size   int // the weight of a full parcel
	weight func(*T) int
	spare  chan []T // emptied parcels
}

// fill runs a task, and packs its results into parcels.
func (box *outbox[T]) fill(ctx context.Context, t Task[T], p *packing[T]) error {
	var parcel []T
	packed := 0 // the weight in parcel
	send := func() error {
		select {
		case box.parcels <- parcel:
			parcel, packed = nil, 0
			return nil
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	err := t(ctx, func(result T) error {
		if parcel == nil {
			select {
			case parcel = <-p.spare:
			default:
				parcel = make([]T, 0, p.size)
			}
		}
		parcel = append(parcel, result)
		if p.weight == nil {
			packed++
		} else {
			packed += p.weight(&parcel[len(parcel)-1])
		}
		if packed < p.size {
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
		clear(parcel) // A spare parcel must not keep what its results point to alive.
		select {
		case spare <- parcel[:0]:
		default:
		}
	}
	return box.err
}
