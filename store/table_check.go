package store

import (
	"context"

	"github.com/cockroachdb/pebble/v2/sstable"
	"github.com/cockroachdb/pebble/v2/vfs"
)

// A checkedTable is a table that Pebble can open without a panic. One inside its
// file cache would leave every later reader of the table waiting for good.
type checkedTable struct {
	vfs.File
	info vfs.FileInfo
}

// Stat cannot fail, for Pebble would not close the file.
func (t checkedTable) Stat() (vfs.FileInfo, error) { return t.info, nil }

// checkTable takes over f, and closes it if it is not a table of ours.
func checkTable(f vfs.File, opts sstable.ReaderOptions) (_ vfs.File, err error) {
	t := checkedTable{File: f}
	if t.info, err = f.Stat(); err == nil {
		err = t.checkVersion()
	}
	if err == nil {
		err = guard(func() error { return t.tryOpen(opts) })
	}
	if err != nil {
		_ = f.Close()
		return nil, err
	}
	return t, nil
}

// checkVersion makes sure that the footer's checksum counts. Pebble skips it if
// the footer names an older version, and then allocates any size that it reads.
func (t checkedTable) checkVersion() error {
	want := footerEnd()
	got := make([]byte, len(want))
	if at := t.info.Size() - int64(len(got)); at >= 0 {
		if _, err := t.ReadAt(got, at); err != nil {
			return err
		}
	}
	if string(got) != string(want) {
		return errFooter
	}
	return nil
}

func (t checkedTable) tryOpen(opts sstable.ReaderOptions) error {
	readable, err := sstable.NewSimpleReadable(keptOpen{t})
	if err != nil {
		return err
	}
	r, err := sstable.NewReader(context.Background(), readable, opts)
	if err != nil {
		return err
	}
	return r.Close()
}

type keptOpen struct{ vfs.File }

func (keptOpen) Close() error { return nil }
