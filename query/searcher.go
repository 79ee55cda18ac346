package query

import (
	"cmp"
	"errors"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/backend"
	"github.com/ixstore/ixstore/internal/segment"
	"github.com/ixstore/ixstore/store"
)

// Options configure a [Searcher]. The zero value works. The memory budget is the
// store's.
type Options struct {
	// Threads limits the goroutines of one call, to GOMAXPROCS by default.
	Threads int
}

// A Searcher searches one commit of a store. It is safe for concurrent use.
type Searcher struct {
	store   *store.Store
	threads int
	current atomic.Pointer[view] // nil once closed
	byIndex atomic.Int64
	byScan  atomic.Int64

	mu    sync.Mutex
	open  map[*view]bool
	reads [codec.NumParts]int64 // by the views that are closed
}

// A view is a commit, open for as long as it is the current one or in use.
type view struct {
	*segment.Set
	searcher *Searcher
	snapshot backend.Snapshot
	info     Info
	rows     uint64
	users    atomic.Int64
}

// NewSearcher returns a Searcher of the store's latest commit. It reads the
// catalog and no index page. Close it before the store.
func NewSearcher(st *store.Store, opts Options) (*Searcher, error) {
	if opts.Threads < 0 {
		return nil, fmt.Errorf("%w: %d threads", ErrOptions, opts.Threads)
	}
	s := &Searcher{store: st, threads: cmp.Or(opts.Threads, runtime.GOMAXPROCS(0)), open: map[*view]bool{}}
	if _, err := s.advance(); err != nil {
		return nil, err
	}
	return s, nil
}

// Refresh moves to the store's latest commit, whichever process made it. Running
// searches, and existing cursors and readers, stay on theirs.
func (s *Searcher) Refresh() error {
	old, err := s.advance()
	if old != nil {
		old.release()
	}
	return err
}

// advance makes the latest commit current, and returns the view that it replaces.
func (s *Searcher) advance() (*view, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.open == nil {
		return nil, store.ErrClosed
	}
	snapshot, err := backend.Of(s.store).Snapshot()
	if err != nil {
		return nil, err
	}
	catalog := snapshot.Catalog()
	if v := s.current.Load(); v != nil && v.info.Generation == catalog.Generation && !snapshot.Remote() {
		return nil, snapshot.Close()
	}
	v := &view{Set: segment.OpenSnapshot(snapshot, backend.Of(s.store).Cache()), searcher: s, snapshot: snapshot, info: describe(catalog)}
	for _, seg := range catalog.Segments {
		v.rows += seg.Rows
	}
	v.users.Store(1)
	s.open[v] = true
	return s.current.Swap(v), nil
}

// Close releases the Searcher's commits. Its cursors, readers and running
// searches may then fail with [store.ErrClosed].
func (s *Searcher) Close() (err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.current.Store(nil)
	for v := range s.open {
		err = errors.Join(err, v.close())
	}
	s.open = nil
	return err
}

// acquire returns the current view, which the caller must release.
func (s *Searcher) acquire() (*view, error) {
	for {
		v := s.current.Load()
		if v == nil {
			return nil, store.ErrClosed
		}
		if n := v.users.Load(); n > 0 && v.users.CompareAndSwap(n, n+1) {
			return v, nil
		}
	}
}

func (v *view) release() {
	if v.users.Add(-1) == 0 {
		v.searcher.mu.Lock()
		defer v.searcher.mu.Unlock()
		_ = v.close() // Nothing was written, so nothing can be lost.
	}
}

// close needs the searcher's lock.
func (v *view) close() error {
	s := v.searcher
	if !s.open[v] {
		return nil
	}
	delete(s.open, v)
	for part := range s.reads {
		s.reads[part] += v.Reads(codec.Part(part))
	}
	v.Close()
	return v.snapshot.Close()
}

// A lease holds a view for values that have no Close, until they are collected.
type lease struct{ *view }

func (s *Searcher) lease() (*lease, error) {
	v, err := s.acquire()
	if err != nil {
		return nil, err
	}
	l := &lease{v}
	runtime.AddCleanup(l, (*view).release, v)
	return l, nil
}
