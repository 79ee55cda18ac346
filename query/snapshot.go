package query

import (
	"runtime"
	"sync/atomic"

	"github.com/ixstore/ixstore/store"
)

// A Snapshot is a view of one commit. It has the calls of a [Searcher], and they
// all see that commit, whatever is committed or refreshed meanwhile. It is safe
// for concurrent use.
//
// It keeps the disk space of its commit until it is closed.
type Snapshot struct {
	held atomic.Pointer[view] // nil once closed
	// within is set in the handle of a cursor or reader that comes from another
	// Snapshot. Such a handle holds nothing itself, and ends with that Snapshot.
	within *Snapshot
	// abandoned releases the commit if the Snapshot is collected without a Close.
	abandoned runtime.Cleanup
}

// Snapshot returns a view of the commit that s reads now. It reads nothing and
// copies nothing, so a service can take one for each request. Close it before s.
func (s *Searcher) Snapshot() (*Snapshot, error) {
	v, err := s.acquire()
	if err != nil {
		return nil, err
	}
	return newSnapshot(v), nil
}

// newSnapshot takes over one use of a view.
func newSnapshot(v *view) *Snapshot {
	sn := &Snapshot{}
	sn.held.Store(v)
	sn.abandoned = runtime.AddCleanup(sn, (*view).release, v)
	return sn
}

// Close gives up the commit, once the searches under way have ended. Later calls,
// and the snapshot's cursors and readers, fail with [store.ErrClosed].
func (s *Snapshot) Close() error {
	if s == nil {
		return store.ErrClosed
	}
	v := s.held.Swap(nil)
	if v != nil && s.within == nil {
		s.abandoned.Stop()
		v.release()
	}
	// Stop works only while s is reachable.
	runtime.KeepAlive(s)
	return nil
}

// Stats is [Searcher.Stats] of the Searcher that s comes from. It is zero once s
// is closed.
func (s *Snapshot) Stats() Stats {
	v, err := s.acquire()
	if err != nil {
		return Stats{}
	}
	defer v.release()
	return v.searcher.Stats()
}

func (s *Snapshot) acquire() (*view, error) {
	if s == nil || s.held.Load() == nil {
		return nil, store.ErrClosed
	}
	if s.within != nil {
		return s.within.acquire()
	}
	// The view must have its new user before the collector can take s away.
	defer runtime.KeepAlive(s)
	return acquireFrom(&s.held)
}

// A holder gives a cursor or a reader a handle on its commit, which it may close
// without harm to the holder.
type holder interface {
	hold() (*Snapshot, error)
}

func (s *Searcher) hold() (*Snapshot, error) { return s.Snapshot() }

func (s *Snapshot) hold() (*Snapshot, error) {
	v, err := s.acquire()
	if err != nil {
		return nil, err
	}
	defer v.release()
	handle := &Snapshot{within: s}
	handle.held.Store(v)
	return handle, nil
}
