package store

import (
	"bufio"
	"cmp"
	"sync"

	"github.com/cockroachdb/pebble/v2/sstable"
	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/ixstore/ixstore/codec"
)

// A tableWriter writes one staged table.
type tableWriter struct {
	w     *sstable.Writer
	out   *tableFile
	token token // of the object
	key   []byte
	value []byte
	bytes int
}

func (db *database) createTable(name string, of token) (*tableWriter, error) {
	f, err := db.overlay.dir.fs.Create(db.overlay.onDisk(name), vfs.WriteCategoryUnspecified)
	if err != nil {
		return nil, err
	}
	// Writing back early keeps the final sync short. Only writes go through the
	// wrapper: its Close syncs first, and leaves the file open if that fails.
	early := vfs.NewSyncingFile(f, vfs.SyncingFileOptions{BytesPerSync: 16 << 20})
	out := &tableFile{f: f, buf: bufio.NewWriterSize(early, 64<<10)}
	return &tableWriter{w: sstable.NewWriter(out, db.tables), out: out, token: of}, nil
}

func (t *tableWriter) add(key codec.Key, page []byte) error {
	t.key = key.Append(t.key[:0])
	t.value = appendTagged(t.value[:0], t.token, key, page)
	t.bytes += len(t.key) + len(page)
	err := guard(func() error { return t.w.Set(t.key, t.value) })
	return cmp.Or(t.out.failure(), err)
}

// finish completes the table and syncs it, unless cause says why not to.
func (t *tableWriter) finish(cause error) error {
	t.out.fail(cause)
	t.out.fail(guard(t.w.Close))
	err := t.out.failure()
	if err == nil {
		err = t.out.buf.Flush()
	}
	if err == nil {
		err = t.out.f.SyncData()
	}
	return cmp.Or(err, t.out.f.Close())
}

// A tableFile keeps write errors from Pebble's table writer, which writes on
// a goroutine of its own.
type tableFile struct {
	f   vfs.File
	buf *bufio.Writer
	mu  sync.Mutex
	err error
}

func (f *tableFile) Write(p []byte) error {
	if f.failure() == nil {
		_, err := f.buf.Write(p)
		f.fail(err)
	}
	return nil
}

func (f *tableFile) Finish() error { return nil }
func (f *tableFile) Abort()        {}

func (f *tableFile) fail(err error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.err = cmp.Or(f.err, err)
}

func (f *tableFile) failure() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.err
}
