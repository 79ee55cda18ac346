package parallel

import (
	"context"
	"sync/atomic"
)

// A Pool is the goroutines that help the callers of some pipelines. They start when there is
// work and end when there is none, so nothing needs to stop them. With a nil Pool, callers work alone.
type Pool struct {
	most    int32
	running atomic.Int32
	depth   int // the most jobs that one pipeline has under way
	queue   chan *task
}

// A task is the part of a job that the pool sees.
type task struct {
	work func()
	done chan struct{}
}

func (t *task) run() {
	t.work()
	t.done <- struct{}{}
}

// NewPool returns a pool of the given number of goroutines, for pipelines that each have up to depth
// jobs under way. It returns nil if those are too few to be of use.
func NewPool(helpers, depth int) *Pool {
	if helpers < 1 || depth < 2 {
		return nil
	}
	// If more pipelines than this fill up at once, their callers run the surplus jobs themselves.
	const pipelines = 8
	return &Pool{most: int32(helpers), depth: depth, queue: make(chan *task, depth*pipelines)}
}

// Depth returns the most jobs that one pipeline holds.
func (p *Pool) Depth() int {
	if p == nil {
		return 1
	}
	return p.depth
}

// All is [All] for tasks that use the pool. A running task takes the place of a helper, so that
// tasks and helpers together stay within the given number of threads.
func (p *Pool) All(ctx context.Context, threads int, tasks ...func(context.Context) error) error {
	if p == nil {
		return All(ctx, threads, tasks...)
	}
	p.running.Add(-1) // The caller is no longer at work, unless it runs a task.
	defer p.running.Add(1)
	return Each(ctx, threads, len(tasks), func(ctx context.Context, i int) error {
		p.running.Add(1)
		defer p.running.Add(-1)
		return tasks[i](ctx)
	})
}

func (p *Pool) start(t *task) {
	select {
	case p.queue <- t:
	default:
		t.run()
	}
	if p.running.Add(1) <= p.most {
		go p.help()
	} else {
		p.running.Add(-1)
	}
}

// help runs tasks until the queue is empty. A task that arrives just as it ends is not lost, because
// await runs tasks too.
func (p *Pool) help() {
	defer p.running.Add(-1)
	for {
		select {
		case t := <-p.queue:
			t.run()
		default:
			return
		}
	}
}

// await returns once a task is done. Meanwhile the caller runs queued tasks itself.
func (p *Pool) await(wanted *task) {
	for len(wanted.done) == 0 {
		select {
		case <-wanted.done:
			return
		case t := <-p.queue:
			t.run()
		}
	}
	<-wanted.done
}

// A Pipeline works on jobs concurrently, and then uses them in the order in which they were added.
// A job J holds its input and its result. Jobs are recycled, so their buffers can be reused.
// Only one goroutine may call the methods of a pipeline.
type Pipeline[J any] struct {
	Pool *Pool
	// Work runs on any goroutine. It must not wait for another job.
	Work func(*J)
	// Use runs on the caller's goroutine, within Add or Finish.
	Use func(*J)

	underWay []*slot[J] // oldest first
	alone    J          // the only job, without a pool
}

type slot[J any] struct {
	task
	job J
}

func newSlot[J any](work func(*J)) *slot[J] {
	s := &slot[J]{}
	s.task = task{work: func() { work(&s.job) }, done: make(chan struct{}, 1)}
	return s
}

// Add starts a job, which fill prepares.
func (p *Pipeline[J]) Add(fill func(*J)) {
	if p.Pool == nil {
		fill(&p.alone)
		p.Work(&p.alone)
		p.Use(&p.alone)
		return
	}
	var s *slot[J]
	// Reusing a job that is done keeps the memory small, and in the processor's cache.
	if len(p.underWay) == p.Pool.depth || len(p.underWay) > 0 && len(p.underWay[0].done) > 0 {
		s = p.useOldest()
	} else {
		s = newSlot(p.Work)
	}
	fill(&s.job)
	p.underWay = append(p.underWay, s)
	p.Pool.start(&s.task)
}

func (p *Pipeline[J]) useOldest() *slot[J] {
	s := p.underWay[0]
	p.underWay = p.underWay[1:]
	p.Pool.await(&s.task)
	p.Use(&s.job)
	return s
}

// Finish returns once every job has been used.
func (p *Pipeline[J]) Finish() {
	for len(p.underWay) > 0 {
		p.useOldest()
	}
}
