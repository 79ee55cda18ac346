package parallel

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"
	"testing"
)

var threadCounts = []int{1, 2, 7}

func TestRangesCoverEachNumberOnce(t *testing.T) {
	for _, threads := range threadCounts {
		for _, n := range []int{0, 1, 10, 1001} {
			seen := make([]int, n)
			err := Ranges(t.Context(), threads, n, 10, func(_ context.Context, from, to int) error {
				for i := from; i < to; i++ {
					seen[i]++
				}
				return nil
			})
			if err != nil || !slices.Equal(seen, slices.Repeat([]int{1}, n)) {
				t.Errorf("%d threads, %d numbers: got %v and %v", threads, n, seen, err)
			}
		}
	}
}

// The other calls end only once they are cancelled, and their errors must not hide the cause.
func TestTheFirstErrorCancelsTheRest(t *testing.T) {
	cause := errors.New("the cause")
	for _, threads := range threadCounts {
		err := Each(t.Context(), threads, 1000, func(ctx context.Context, i int) error {
			if i == threads-1 {
				return cause
			}
			<-ctx.Done()
			return ctx.Err()
		})
		if !errors.Is(err, cause) {
			t.Errorf("%d threads: got %v", threads, err)
		}
	}
}

func TestSkippedWorkIsAnError(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, threads := range threadCounts {
		eachErr := Each(ctx, threads, 5, func(context.Context, int) error { return errors.New("it ran") })
		drainErr := Drain(ctx, threads, []int{1}, func(int, int, func(int)) { t.Error("Drain ran an item") })
		if !errors.Is(eachErr, context.Canceled) || !errors.Is(drainErr, context.Canceled) {
			t.Errorf("%d threads: got %v and %v", threads, eachErr, drainErr)
		}
	}
}

func TestDrainRunsThePushedItems(t *testing.T) {
	for _, threads := range threadCounts {
		var leaves atomic.Int64
		err := Drain(t.Context(), threads, []int{10}, func(_, depth int, push func(int)) {
			if depth == 0 {
				leaves.Add(1)
				return
			}
			push(depth - 1)
			push(depth - 1)
		})
		if err != nil || leaves.Load() != 1024 {
			t.Errorf("%d threads: got %d leaves and %v", threads, leaves.Load(), err)
		}
	}
}

// Two tasks share a pool, each with a ReadAhead that feeds a Pipeline.
func TestJobsKeepTheirOrder(t *testing.T) {
	const n = 3000
	var want []int
	for i := range n {
		want = append(want, 2*i+1)
	}
	for _, threads := range threadCounts {
		pool := NewPool(threads-1, 5)
		task := func(context.Context) error {
			var got []int
			next := 0
			fill := func(job *int) bool {
				*job = next
				next++
				return *job < n
			}
			reader := ReadAhead[int]{Pool: pool, Depth: 4, Fill: fill, Work: func(job *int) { *job *= 2 }}
			defer reader.Close()
			writer := Pipeline[int]{Pool: pool, Work: func(job *int) { *job++ }, Use: func(job *int) { got = append(got, *job) }}
			for read := reader.Next(); read != nil; read = reader.Next() {
				writer.Add(func(job *int) { *job = *read })
			}
			if writer.Finish(); !slices.Equal(got, want) {
				return errors.New("the results differ")
			}
			return nil
		}
		if err := pool.All(t.Context(), threads, task, task); err != nil {
			t.Errorf("%d threads: %v", threads, err)
		}
	}
}
