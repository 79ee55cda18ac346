package store

import (
	"cmp"
	"errors"
	"io"
	"strings"

	"github.com/cockroachdb/pebble/v2/sstable"
	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/ixstore/ixstore/internal/storefs"
)

// An overlay is the file system that one Pebble database sees. Tables are on
// disk; the MANIFEST and Pebble's other small files are in memory, and reach
// the disk when a commit copies them there.
//
// So Pebble never meets a failed write, on which it would end the process. It
// removes no table that another process reads, and each database sees exactly
// one commit, whatever a writer has done since.
type overlay struct {
	*vfs.MemFS
	dir     directory
	tables  []string // those of the commit that it was opened at
	reading sstable.ReaderOptions
	linkErr error // of the last Link
}

// overlayRoot is the database's directory within an overlay.
const overlayRoot = "/"

func isTable(name string) bool    { return strings.HasSuffix(name, ".sst") }
func isManifest(name string) bool { return strings.HasPrefix(name, "MANIFEST-") }
func isMarker(name string) bool   { return strings.HasPrefix(name, "marker.") }

// onDisk maps a table's name to its path. Staged tables have a prefix.
func (o *overlay) onDisk(name string) string {
	base := o.PathBase(name)
	if strings.HasPrefix(base, stagedPrefix) {
		return o.dir.path(stagingDir, base)
	}
	return o.dir.path(pagesDir, base)
}

func (o *overlay) Open(name string, opts ...vfs.OpenOption) (vfs.File, error) {
	if !isTable(name) {
		return o.MemFS.Open(name, opts...)
	}
	f, err := o.dir.fs.Open(o.onDisk(name), opts...)
	if err != nil {
		return nil, err
	}
	return checkTable(f, o.reading)
}

func (o *overlay) Stat(name string) (vfs.FileInfo, error) {
	if isTable(name) {
		return o.dir.fs.Stat(o.onDisk(name))
	}
	return o.MemFS.Stat(name)
}

// Link moves a staged table into the database, which works without hard links.
func (o *overlay) Link(from, to string) error {
	o.linkErr = o.dir.fs.Rename(o.onDisk(from), o.onDisk(to))
	return o.linkErr
}

// Create refuses tables: Pebble would copy one into memory if Link failed.
func (o *overlay) Create(name string, category vfs.DiskWriteCategory) (vfs.File, error) {
	if isTable(name) {
		return nil, cmp.Or(o.linkErr, errors.ErrUnsupported)
	}
	return o.MemFS.Create(name, category)
}

func (o *overlay) Remove(name string) error {
	if isTable(name) {
		return nil
	}
	return o.MemFS.Remove(name)
}

func (o *overlay) List(dir string) ([]string, error) {
	names, err := o.MemFS.List(dir)
	return append(names, o.tables...), err
}

func (o *overlay) put(name string, data []byte) error {
	return storefs.WriteFile(o.MemFS, overlayRoot+name, data)
}

func (o *overlay) get(name string) ([]byte, error) {
	f, err := o.MemFS.Open(overlayRoot + name)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }()
	return io.ReadAll(f)
}
