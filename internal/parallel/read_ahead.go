package parallel

// A ReadAhead is a [Pipeline] whose caller pulls the results. It keeps some jobs under way beyond
// the one that the caller has taken. Only one goroutine may call its methods.
type ReadAhead[J any] struct {
	Pool *Pool
	// Depth is the most jobs that exist at once. If it is less than 2, or Pool is nil, Next does all the work.
	Depth int
	// Fill prepares the next job on the caller's goroutine, and reports false if there is none.
	Fill func(*J) bool
	// Work runs on any goroutine. It must not wait for another job.
	Work func(*J)

	underWay []*slot[J] // oldest first
	taken    *slot[J]   // by the last call of Next
}

// Next returns the next job once it is done, or nil if there is none. It is valid until the next call.
func (r *ReadAhead[J]) Next() *J {
	free := r.taken
	for len(r.underWay) < max(r.Depth, 1) {
		if free == nil {
			free = newSlot(r.Work)
		}
		if !r.Fill(&free.job) {
			break
		}
		if r.Pool == nil || r.Depth < 2 {
			r.taken = free
			r.Work(&free.job)
			return &free.job
		}
		r.underWay = append(r.underWay, free)
		r.Pool.start(&free.task)
		free = nil
	}
	if len(r.underWay) == 0 {
		return nil
	}
	r.taken, r.underWay = r.underWay[0], r.underWay[1:]
	r.Pool.await(&r.taken.task)
	return &r.taken.job
}

// Close waits for the jobs that are under way, and drops them.
func (r *ReadAhead[J]) Close() {
	for _, s := range r.underWay {
		r.Pool.await(&s.task)
	}
	r.underWay, r.taken = nil, nil
}
