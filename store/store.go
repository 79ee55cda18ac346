package store

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"sync"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"github.com/pbnjay/memory"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/backend"
	"github.com/ixstore/ixstore/internal/bucket"
	"github.com/ixstore/ixstore/internal/pagecache"
	"github.com/ixstore/ixstore/internal/storefs"
)

// Options configure [Open]. The zero value opens an existing store.
type Options struct {
	// Create makes a store if the path is missing or an empty directory, and
	// checks that the store can be written.
	Create bool
	// Memory is the budget in bytes for everything done through the Store.
	// Zero means half the memory of the machine or its container.
	Memory int64
}

// A Store is a catalog and the immutable objects that it lists. It is safe
// for concurrent use.
type Store struct {
	link
	path   string
	memory int64
	cache  *pagecache.Cache
	dir    directory
	remote *remote // in place of dir
	caches caches

	mu     sync.Mutex
	closed bool
	users  map[io.Closer]struct{} // open snapshots and transactions
	newest *view                  // shared by the snapshots of one commit
	seen   map[codec.ObjectID]token
}

// Open opens the store at path. It takes no writer lock. Unless opts.Create is
// set it writes nothing, and so works on a read-only directory. The path may
// be an s3:// URL that [Store.Backup] wrote to; such a store is read-only.
func Open(path string, opts Options) (*Store, error) {
	if opts.Memory < 0 {
		return nil, fmt.Errorf("memory budget %d is negative", opts.Memory)
	}
	s := &Store{path: path, memory: opts.Memory, users: map[io.Closer]struct{}{}, seen: map[codec.ObjectID]token{}}
	if s.memory == 0 {
		s.memory = defaultMemory()
	}
	s.caches = newCaches()
	open := s.openDirectory
	if bucket.IsURL(path) {
		open = s.openBucket
	}
	if err := open(opts.Create); err != nil {
		_ = s.Close()
		return nil, err
	}
	s.cache, s.link = pagecache.New(s.memory/4*3), backend.LinkTo(inside{s})
	return s, nil
}

func (s *Store) openDirectory(create bool) (err error) {
	if s.dir, err = locate(s.path); err != nil {
		return err
	}
	if !create {
		return s.dir.check()
	}
	if err = s.dir.create(context.Background(), s.caches, nil); errors.Is(err, errExists) {
		return s.dir.checkWritable()
	}
	return err
}

func (s *Store) openBucket(create bool) (err error) {
	if create {
		return fmt.Errorf("%s: %w", s.path, errRemote)
	}
	if s.remote, err = openRemote(context.Background(), s.path); err == nil {
		_, _, err = s.remote.head()
	}
	return err
}

// locate makes a path absolute, for tables are opened long after Open.
func locate(path string) (d directory, err error) {
	if path == "" {
		return d, fmt.Errorf("%w: the path is empty", ErrNotFound)
	}
	if d.fs, d.root = storefs.Resolve(path); d.fs == storefs.OS {
		d.root, err = filepath.Abs(path)
	}
	return d, err
}

func defaultMemory() int64 {
	total := memory.TotalMemory()
	if limit, err := memlimit.FromCgroup(); err == nil && limit > 0 && (total == 0 || limit < total) {
		total = limit
	}
	if total == 0 {
		return 1 << 30
	}
	return int64(total / 2)
}

// Path returns the path that the store was opened with.
func (s *Store) Path() string { return s.path }

// Memory returns the memory budget in bytes.
func (s *Store) Memory() int64 { return s.memory }

// DiskBytes returns the size of the store's files, including those that only
// a writer or an old snapshot needs. In a bucket it counts the latest backup.
func (s *Store) DiskBytes() (int64, error) {
	if err := s.alive(); err != nil {
		return 0, err
	}
	if s.remote != nil {
		return s.remote.size()
	}
	return s.dir.size(s.dir.root)
}

// Close closes the store, and ends any reading or writing of it.
func (s *Store) Close() error {
	s.mu.Lock()
	if s.closed {
		s.mu.Unlock()
		return nil
	}
	s.closed = true
	users := slices.Collect(maps.Keys(s.users))
	s.mu.Unlock()
	var err error
	for _, u := range users {
		err = errors.Join(err, u.Close())
	}
	if s.remote != nil {
		s.remote.close()
	}
	s.caches.unref()
	return err
}

func (s *Store) alive() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return ErrClosed
	}
	return nil
}

// hold keeps the caches alive, until their unref, while a database is opened.
func (s *Store) hold() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return ErrClosed
	}
	s.caches.ref()
	return nil
}

// adopt arranges that u is closed with the store, which may be now.
func (s *Store) adopt(u io.Closer) error {
	s.mu.Lock()
	closed := s.closed
	if !closed {
		s.users[u] = struct{}{}
	}
	s.mu.Unlock()
	if closed {
		return errors.Join(ErrClosed, u.Close())
	}
	return nil
}

func (s *Store) forget(u io.Closer) {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.users, u)
}
