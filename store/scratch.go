package store

import (
	"fmt"

	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/ixstore/ixstore/internal/backend"
)

// A scratchFile is a [backend.ScratchFile]. It is never synced.
type scratchFile struct {
	vfs.File
	fs   vfs.FS
	path string
}

func (t *txn) Scratch() (backend.ScratchFile, error) {
	if t.closed.Load() {
		return nil, ErrClosed
	}
	path := t.dir.path(stagingDir, fmt.Sprintf("scratch-%06d", t.lastStaged.Add(1)))
	f, err := t.dir.fs.Create(path, vfs.WriteCategoryUnspecified)
	if err != nil {
		return nil, err
	}
	return scratchFile{f, t.dir.fs, path}, nil
}

func (f scratchFile) Close() error {
	err := f.File.Close()
	_ = f.fs.Remove(f.path) // or the transaction's Close does
	return err
}

func (t *txn) FreeBytes() (uint64, bool) {
	usage, err := t.dir.fs.GetDiskUsage(t.dir.root)
	return usage.AvailBytes, err == nil
}
