package store

import "sync/atomic"

// A refCount lets Close race with reads: it refuses new users once closed,
// and whoever leaves last frees the resource. Nobody waits, so a callback may
// read again, or close.
type refCount struct {
	// state is twice the number of users, plus 1 once closed.
	state atomic.Int64
}

func (r *refCount) enter() bool {
	for {
		s := r.state.Load()
		if s&1 != 0 {
			return false
		}
		if r.state.CompareAndSwap(s, s+2) {
			return true
		}
	}
}

// leave reports whether the caller must free the resource.
func (r *refCount) leave() bool { return r.state.Add(-2) == 1 }

// close reports whether the caller must free the resource.
func (r *refCount) close() bool { return r.state.Or(1) == 0 }

func (r *refCount) closed() bool { return r.state.Load()&1 != 0 }
