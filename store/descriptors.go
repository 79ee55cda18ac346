package store

import (
	"sync"
	"sync/atomic"
	"time"

	"github.com/cockroachdb/pebble/v2/vfs"
)

// descriptors counts the open tables of a Budget. Pebble closes those that its file
// cache evicts on another goroutine, and lets a hundred wait for that. On a busy
// machine they could use up a process's descriptors.
type descriptors struct {
	open atomic.Int64
	most int64
}

// makeRoom waits for tables to be closed while too many are open. It gives up after
// a while, for they may all be in use.
func (d *descriptors) makeRoom() {
	for tries := 0; d.open.Load() >= d.most && tries < 200; tries++ {
		time.Sleep(100 * time.Microsecond)
	}
}

// count counts f until it is closed.
func (d *descriptors) count(f vfs.File) vfs.File {
	d.open.Add(1)
	return &countedFile{File: f, all: d}
}

type countedFile struct {
	vfs.File
	all    *descriptors
	closed sync.Once
}

func (f *countedFile) Close() error {
	defer f.closed.Do(func() { f.all.open.Add(-1) })
	return f.File.Close()
}
