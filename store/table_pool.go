package store

import (
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/cockroachdb/pebble/v2/vfs"
)

const (
	minOpenTables = 16
	maxOpenTables = 512
	// leafBytes holds the index blocks of about 3 GB of pages.
	leafBytes = 6 << 20
)

// A tablePool bounds the descriptors and the index blocks of all tables of a Budget,
// so that neither grows with the number of stores or snapshots. The oldest go first.
type tablePool struct {
	mu       sync.Mutex
	open     []*table
	mostOpen int
	leaves   []*atomic.Pointer[indexBlock]
	leafSize int // of all those

	epoch    time.Time // for reading only the monotonic clock
	slowness atomic.Int32
}

func newTablePool() *tablePool { return &tablePool{mostOpen: openTableLimit(), epoch: time.Now()} }

// An openFile stays open until the pool and all who read it have let go.
type openFile struct {
	vfs.File
	refs refCount
}

func (f *openFile) release() {
	if f.refs.leave() {
		_ = f.Close() // It was only read.
	}
}

// acquire returns a table's file, which the caller must release.
func (p *tablePool) acquire(t *table) (*openFile, error) {
	file := t.file.Load()
	if file != nil && file.refs.enter() {
		return file, nil
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	file = t.file.Load()
	if file != nil && file.refs.enter() {
		return file, nil // Another reader has been quicker.
	}
	if t.closed {
		return nil, ErrClosed
	}
	if len(p.open) >= p.mostOpen {
		p.closeFile(p.open[0])
	}
	opened, err := t.fs.Open(t.path)
	if err != nil {
		return nil, err
	}
	file = &openFile{File: opened}
	file.refs.enter()
	t.file.Store(file)
	p.open = append(p.open, t)
	return file, nil
}

// closeFile closes a table's file, if it is open, once the reads under way have ended.
func (p *tablePool) closeFile(t *table) {
	file := t.file.Swap(nil)
	if file == nil {
		return
	}
	p.open = slices.DeleteFunc(p.open, func(other *table) bool { return other == t })
	if file.refs.close() {
		_ = file.Close() // It was only read.
	}
}

// remove closes a table for good.
func (p *tablePool) remove(t *table) {
	p.mu.Lock()
	defer p.mu.Unlock()
	t.closed = true
	p.closeFile(t)
}

// keepLeaf puts an index block in its slot, until newer ones push it out.
func (p *tablePool) keepLeaf(slot *atomic.Pointer[indexBlock], leaf *indexBlock) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if !slot.CompareAndSwap(nil, leaf) {
		return
	}
	p.leaves = append(p.leaves, slot)
	p.leafSize += leaf.size
	for p.leafSize > leafBytes {
		p.leafSize -= p.leaves[0].Swap(nil).size
		p.leaves[0] = nil
		p.leaves = p.leaves[1:]
	}
}

// Whether reads reach the disk shows only in how long they take. Each slow read raises
// a score and each quick one lowers it, so that a thread that was merely preempted
// changes nothing.
const (
	// A read from the system's cache takes less than quickRead, and a nanosecond more
	// for every quickBytes.
	quickRead  = 20 * time.Microsecond
	quickBytes = 2

	slowPoints   = 4
	slowScore    = 12
	highestScore = 64
)

func (p *tablePool) noteRead(size int, took time.Duration) {
	score := p.slowness.Load()
	if took > quickRead+time.Duration(size/quickBytes) {
		p.slowness.Store(min(score+slowPoints, highestScore))
	} else if score > 0 {
		p.slowness.Store(score - 1)
	}
}

// slow reports whether recent reads have waited for a disk.
func (p *tablePool) slow() bool { return p.slowness.Load() >= slowScore }
