// Package storefs is the file system under a store: Pebble's, plus the shared
// file locks that it lacks. Tests and stores in memory use other file systems.
package storefs

import (
	"errors"
	"io"
	"os"
	"runtime"

	"github.com/cockroachdb/pebble/v2/vfs"
	"github.com/gofrs/flock"
)

// ErrHeld reports a lock that conflicts with one held elsewhere.
var ErrHeld = errors.New("file is locked")

// A LockMode says how to lock a file.
type LockMode int

// The lock modes.
const (
	Shared LockMode = iota
	Exclusive
	ExclusiveCreate // creates the file if it is missing
)

// An FS holds stores. Its locks conflict within a process as they do across
// processes, and end with their process.
type FS interface {
	vfs.FS
	// TryLock locks a file, or returns ErrHeld at once.
	TryLock(name string, mode LockMode) (io.Closer, error)
}

// OS is the operating system's file system.
var OS FS = osFS{vfs.Default}

type osFS struct{ vfs.FS }

// Create makes a file, which root gives to the owner of its directory.
func (o osFS) Create(name string, category vfs.DiskWriteCategory) (vfs.File, error) {
	f, err := o.FS.Create(name, category)
	if err != nil {
		return nil, err
	}
	giveToDirectoryOwner(name, f.Fd())
	return f, nil
}

func (osFS) TryLock(name string, mode LockMode) (io.Closer, error) {
	if mode == ExclusiveCreate {
		createForDirectoryOwner(name)
	}
	// NFS grants an exclusive lock only on a file that is open for writing.
	flag := [...]int{Shared: os.O_RDONLY, Exclusive: os.O_RDWR, ExclusiveCreate: os.O_RDWR | os.O_CREATE}[mode]
	l, err := lockOpened(name, mode, flag)
	if mode != Shared && errors.Is(err, os.ErrPermission) && isForeignInOurDirectory(name) {
		// Another user made the file. A local file system locks one that we can only read.
		return lockOpened(name, mode, os.O_RDONLY)
	}
	return l, err
}

// lockOpened opens a file with the flag of os.OpenFile, and locks it.
func lockOpened(name string, mode LockMode, flag int) (io.Closer, error) {
	// SetFlag replaces the default, which would create a missing file.
	l := flock.New(name, flock.SetFlag(flag), flock.SetPermissions(0o666))
	try := l.TryLock
	if mode == Shared {
		try = l.TryRLock
	}
	switch ok, err := try(); {
	case err != nil:
		return nil, naming(name, err)
	case !ok:
		return nil, ErrHeld
	case mode == ExclusiveCreate && !stillNamed(l):
		_ = l.Close()
		return nil, ErrHeld
	}
	return l, nil
}

// stillNamed reports whether a lock's path leads to the file that it has locked.
// The last holder may have moved that away between our opening and locking it.
func stillNamed(l *flock.Flock) bool {
	locked, err := l.Stat()
	if err != nil {
		return false
	}
	named, err := os.Stat(l.Path())
	return err == nil && os.SameFile(locked, named)
}

// naming adds the file to an error. Package flock names it only if opening fails.
func naming(name string, err error) error {
	if _, named := errors.AsType[*os.PathError](err); named {
		return err
	}
	return &os.PathError{Op: "lock", Path: name, Err: err}
}

// RemoveUnlocked removes a file unless it is locked. So whoever holds a lock
// on a file, and then finds that the file exists, knows that it will stay.
func RemoveUnlocked(fs FS, name string) error {
	l, err := fs.TryLock(name, Exclusive)
	if err != nil {
		return err
	}
	if runtime.GOOS == "windows" {
		// Windows removes no open file, which gives the same guarantee.
		_ = l.Close()
		return fs.Remove(name)
	}
	return errors.Join(fs.Remove(name), l.Close())
}

// ReadFile returns the first limit bytes of a file, or all of a shorter one.
func ReadFile(fs FS, name string, limit int64) ([]byte, error) {
	f, err := fs.Open(name)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }()
	info, err := f.Stat()
	if err != nil {
		return nil, err
	}
	b := make([]byte, min(limit, info.Size()))
	_, err = io.ReadFull(f, b)
	return b, err
}

// WriteFile writes a file and syncs it, but not its directory.
func WriteFile(fs vfs.FS, name string, data []byte) error {
	f, err := fs.Create(name, vfs.WriteCategoryUnspecified)
	if err != nil {
		return err
	}
	if len(data) > 0 {
		// A vfs.File may scramble the slice that it is given.
		if _, err = f.Write(append([]byte(nil), data...)); err == nil {
			err = f.Sync()
		}
	}
	return errors.Join(err, f.Close())
}

// MakeSubdirectory makes a directory within a store, unless it is there. Root gives it
// to the store's owner.
func MakeSubdirectory(fs FS, name string) error {
	if fs == OS {
		mkdirForDirectoryOwner(name)
	}
	return fs.MkdirAll(name, 0o777)
}

// SyncDir makes the entries of a directory durable. On Windows it does nothing.
func SyncDir(fs FS, name string) error {
	d, err := fs.OpenDir(name)
	if err != nil {
		return err
	}
	return errors.Join(d.Sync(), d.Close())
}
