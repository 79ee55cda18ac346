package parallel

import (
	"context"
	"sync"
)

// Drain calls work with each item of a stack, last item first, until the stack is empty. Work may
// push more items. Drain takes over the memory of the given slice.
func Drain[T any](ctx context.Context, threads int, items []T, work func(thread int, item T, push func(T))) error {
	s := &stack[T]{items: items}
	s.changed.L = &s.mu
	return Together(ctx, threads, func(ctx context.Context, thread int) error {
		push := s.push
		for {
			item, ok := s.pop()
			if !ok {
				return ctx.Err()
			}
			if ctx.Err() == nil { // After a cancellation, the items are only thrown away.
				work(thread, item, push)
			}
			s.finish()
		}
	})
}

type stack[T any] struct {
	mu      sync.Mutex
	changed sync.Cond
	items   []T
	running int // items that have been popped, and may still push others
}

func (s *stack[T]) push(item T) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.items = append(s.items, item)
	s.changed.Signal()
}

// pop waits for an item. It reports false if no more can come.
func (s *stack[T]) pop() (item T, ok bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for len(s.items) == 0 && s.running > 0 {
		s.changed.Wait()
	}
	if len(s.items) == 0 {
		return item, false
	}
	last := len(s.items) - 1
	item, s.items = s.items[last], s.items[:last]
	s.running++
	return item, true
}

func (s *stack[T]) finish() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.running--; s.running == 0 && len(s.items) == 0 {
		s.changed.Broadcast()
	}
}
