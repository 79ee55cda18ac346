package storefs

import (
	"io"
	"sync"

	"github.com/cockroachdb/pebble/v2/vfs"
)

// NewMemory returns an empty file system in memory.
func NewMemory() FS { return WithLocks(vfs.NewMem()) }

// WithLocks adds locks to a file system that only this process sees.
func WithLocks(fs vfs.FS) FS { return &memoryFS{FS: fs, sharers: map[string]int{}} }

type memoryFS struct {
	vfs.FS
	mu sync.Mutex
	// sharers has the number of shared locks on each locked file, or exclusive.
	sharers map[string]int
}

const exclusive = -1

func (m *memoryFS) TryLock(name string, mode LockMode) (io.Closer, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	_, err := m.Stat(name)
	if err != nil && mode == ExclusiveCreate {
		err = WriteFile(m.FS, name, nil)
	}
	if err != nil {
		return nil, err
	}
	switch held := m.sharers[name]; {
	case held == exclusive, held > 0 && mode != Shared:
		return nil, ErrHeld
	case mode == Shared:
		m.sharers[name]++
	default:
		m.sharers[name] = exclusive
	}
	return memoryLock{m, name}, nil
}

type memoryLock struct {
	fs   *memoryFS
	name string
}

func (l memoryLock) Close() error {
	l.fs.mu.Lock()
	defer l.fs.mu.Unlock()
	if l.fs.sharers[l.name] > 1 {
		l.fs.sharers[l.name]--
	} else {
		delete(l.fs.sharers, l.name)
	}
	return nil
}
