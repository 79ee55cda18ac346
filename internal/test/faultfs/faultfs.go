// Package faultfs runs stores on a file system in memory that can crash or
// fail at any write. It is for tests: [FS.Path] says where a store is.
package faultfs

import (
	"cmp"
	"fmt"
	"io"
	"math/rand/v2"
	"strings"
	"sync"
	"syscall"

	"github.com/cockroachdb/pebble/v2/vfs"
	"github.com/cockroachdb/pebble/v2/vfs/errorfs"
	"github.com/cockroachdb/pebble/v2/vfs/vfstest"

	"github.com/ixstore/ixstore/internal/storefs"
	"github.com/ixstore/ixstore/internal/test/storetest"
)

// ErrInjected is the cause of every failure that [FS.EachFailure] injects.
var ErrInjected error = syscall.ENOSPC

// An FS is a file system in memory. Its faults strike at writes, which are all
// operations but reads: creating, writing, syncing, renaming, removing, locking.
type FS struct {
	mem      *vfs.MemFS
	faulty   storefs.FS
	listOpen func(io.Writer)

	mu      sync.Mutex
	onRead  func(op string) error
	onWrite func(op string) error
}

// New returns an empty file system.
func New() *FS { return wrap(vfs.NewCrashableMem()) }

func wrap(mem *vfs.MemFS) *FS {
	f := &FS{mem: mem}
	var tracked vfs.FS
	tracked, f.listOpen = vfstest.WithOpenFileTracking(mem)
	f.faulty = locking{errorfs.Wrap(tracked, errorfs.InjectorFunc(f.inject)), storefs.WithLocks(mem), f}
	return f
}

// Path returns the place of a store with the given name.
func (f *FS) Path(name string) storetest.Place {
	return storetest.Place{FS: f.faulty, Path: "/" + name}
}

// OpenFiles says where each file that is still open was opened. It is empty if
// there is none.
func (f *FS) OpenFiles() string {
	var list strings.Builder
	f.listOpen(&list)
	return list.String()
}

// Clone returns a copy of f in which everything is synced and nothing locked.
func (f *FS) Clone() *FS { return wrap(copyOf(f.mem)) }

func copyOf(from *vfs.MemFS) *vfs.MemFS {
	to := vfs.NewCrashableMem()
	if _, err := vfs.Clone(from, to, "/", "/", vfs.CloneSync); err != nil {
		panic(err)
	}
	return to
}

var opNames = map[errorfs.OpKind]string{
	errorfs.OpCreate: "create", errorfs.OpRemove: "remove", errorfs.OpRemoveAll: "remove all",
	errorfs.OpRename: "rename", errorfs.OpMkdirAll: "mkdir", errorfs.OpLock: "lock",
	errorfs.OpFileWrite: "write", errorfs.OpFileSync: "sync", errorfs.OpFileSyncData: "sync",
}

func (f *FS) inject(op errorfs.Op) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	hook := f.onWrite
	if op.Kind.ReadOrWrite() == errorfs.OpIsRead {
		hook = f.onRead
	}
	if hook == nil {
		return nil
	}
	return hook(cmp.Or(opNames[op.Kind], "access") + " " + op.Path)
}

// OnRead is like [FS.OnWrite], for all other operations.
func (f *FS) OnRead(hook func(op string) error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.onRead = hook
}

// OnWrite calls hook before each write, such as "sync /store/pages", one at a
// time. An error fails the write. A nil hook ends this.
func (f *FS) OnWrite(hook func(op string) error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.onWrite = hook
}

// A Crash is what a crash would have left.
type Crash struct {
	FS    *FS
	Acked int    // how often ack had been called
	Label string // the moment and the kind of crash
}

// EachCrash calls run once, which works on f and calls ack after each commit
// that succeeds. It then calls check with the outcomes of a crash before each
// write and after the last: with all, some and none of the unsynced data lost.
// Losing some undoes every unsynced removal, and picks the rest anew in each run.
func (f *FS) EachCrash(run func(ack func()), check func(Crash)) {
	type state struct {
		mem   *vfs.MemFS
		acked int
		label string
	}
	var states []state
	acked, rng := 0, rand.New(rand.NewPCG(1, 2))
	capture := func(op string) error {
		at := fmt.Sprintf("before write %d (%s)", len(states)/3, op)
		states = append(states,
			state{f.mem.CrashClone(vfs.CrashCloneCfg{}), acked, "power failure " + at},
			state{f.mem.CrashClone(vfs.CrashCloneCfg{UnsyncedDataPercent: 50, RNG: rng}), acked, "torn power failure " + at},
			state{killed(f.mem), acked, "kill " + at})
		return nil
	}
	f.OnWrite(capture)
	run(func() {
		f.mu.Lock()
		defer f.mu.Unlock()
		acked++
	})
	f.OnWrite(nil)
	_ = capture("none")
	for _, s := range states {
		crashed := wrap(s.mem)
		check(Crash{crashed, s.acked, s.label})
	}
}

// killed copies what a killed process leaves. Another goroutine may be amid a
// write that was let through earlier, so a copy may need a second try.
func killed(from *vfs.MemFS) *vfs.MemFS {
	to := vfs.NewCrashableMem()
	if _, err := vfs.Clone(from, to, "/", "/", vfs.CloneSync); err != nil {
		return copyOf(from)
	}
	return to
}

// A Failure is the outcome of a run in which a write failed.
type Failure struct {
	FS    *FS   // in working order again
	Err   error // what run returned; nil if it got past the failure
	Label string
}

// EachFailure calls run on clones of f, and then check. For each n, one run has
// only its nth write fail, and one has every write from the nth on fail, as on
// a full disk. It returns the number of writes in a run without failures.
func (f *FS) EachFailure(run func(*FS) error, check func(Failure)) int {
	for n := 0; ; n++ {
		for _, lasting := range []bool{false, true} {
			clone, writes, label := f.Clone(), 0, ""
			clone.OnWrite(func(op string) error {
				writes++
				if writes == n+1 {
					label = fmt.Sprintf("failure of write %d (%s), lasting: %t", n, op, lasting)
				} else if writes <= n || !lasting {
					return nil
				}
				return ErrInjected
			})
			err := run(clone)
			clone.OnWrite(nil)
			if label == "" {
				return n
			}
			check(Failure{clone, err, label})
		}
	}
}

// locking is a file system whose exclusive locks count as writes.
type locking struct {
	vfs.FS
	locks storefs.FS
	f     *FS
}

func (l locking) TryLock(name string, mode storefs.LockMode) (io.Closer, error) {
	if mode != storefs.Shared {
		if err := l.f.inject(errorfs.Op{Kind: errorfs.OpLock, Path: name}); err != nil {
			return nil, err
		}
	}
	return l.locks.TryLock(name, mode)
}
