package store

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"slices"
	"strings"
	"syscall"

	"github.com/cespare/xxhash/v2"
	"github.com/cockroachdb/pebble/v2"
	"github.com/cockroachdb/pebble/v2/sstable"
	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/storefs"
)

const (
	// pebbleFormat is the first format with a checksum on table footers.
	// Changing it changes codec.FormatVersion.
	pebbleFormat = pebble.FormatTableFormatV6
	// blockCacheBytes holds the index blocks of about 3 GB of pages.
	blockCacheBytes = 6 << 20
	// manifestBytes bounds the history that opening has to replay.
	manifestBytes = 8 << 10
	minOpenTables = 16
	maxOpenTables = 512
)

// The caches are shared by all the databases of a Budget, so that memory and
// descriptors do not grow with the number of stores or snapshots.
type caches struct {
	blocks *pebble.Cache
	files  *pebble.FileCache
	tables *descriptors
}

func newCaches() caches {
	limit := openTableLimit()
	return caches{pebble.NewCache(blockCacheBytes), pebble.NewFileCache(1, limit), &descriptors{most: 2 * int64(limit)}}
}

func (c caches) ref() {
	c.blocks.Ref()
	c.files.Ref()
}

func (c caches) unref() {
	c.files.Unref()
	c.blocks.Unref()
}

// quiet is a logger that neither prints nor exits.
type quiet struct{}

func (quiet) Infof(string, ...any)  {}
func (quiet) Errorf(string, ...any) {}
func (quiet) Fatalf(format string, args ...any) {
	panic(fmt.Errorf(format, args...))
}

// noCompactions replaces Pebble's scheduler, whose timer would wake ten times a
// second for each open commit.
type noCompactions struct{}

func (noCompactions) Register(int, pebble.DBForCompaction)              {}
func (noCompactions) Unregister()                                       {}
func (noCompactions) TrySchedule() (bool, pebble.CompactionGrantHandle) { return false, nil }
func (noCompactions) UpdateGetAllowedWithoutPermission()                {}

// guard calls Pebble, and turns a panic into an error.
func guard(call func() error) (err error) {
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("pebble failed: %v", r)
		}
	}()
	return call()
}

// pebbleOptions leave Pebble no flush or compaction in the background, where guard
// could not catch a Fatalf: every change is an ingest or an excise of whole tables.
// Without a listener for DataCorruption, damage would be a Fatalf too.
func pebbleOptions(o *overlay, c caches, readOnly bool) *pebble.Options {
	opts := &pebble.Options{
		FS:                          o,
		Cache:                       c.blocks,
		FileCache:                   c.files,
		ReadOnly:                    readOnly,
		FormatMajorVersion:          pebbleFormat,
		DisableWAL:                  true,
		DisableAutomaticCompactions: true,
		DisableConsistencyCheck:     true,
		DisableTableStats:           true,
		MemTableSize:                16 << 10,
		MaxManifestFileSize:         manifestBytes,
		L0StopWritesThreshold:       math.MaxInt32,
		Logger:                      quiet{},
		EventListener:               &pebble.EventListener{DataCorruption: func(pebble.DataCorruptionInfo) {}},
	}
	opts.Experimental.CompactionScheduler = noCompactions{}
	opts.Levels[0] = pebble.LevelOptions{
		BlockSize:      2 << 10, // less than a typical page, so that reading one reads no other
		IndexBlockSize: 4 << 10,
		Compression:    func() *sstable.CompressionProfile { return sstable.NoCompression },
	}
	opts.EnsureDefaults()
	return opts
}

// A database is Pebble, opened at one commit.
type database struct {
	*pebble.DB
	overlay *overlay
	tables  sstable.WriterOptions
}

// openDatabase opens the commit of r. A record without files gives a new database.
func openDatabase(d directory, c caches, r *record, readOnly bool) (*database, error) {
	o := &overlay{MemFS: vfs.NewMem(), dir: d, open: c.tables}
	for _, name := range r.files {
		var data []byte
		var err error
		switch {
		case isTable(name):
			o.tables = append(o.tables, name)
			continue
		case isManifest(name):
			data, err = readManifest(d, name, r)
		}
		if err == nil {
			err = o.put(name, data)
		}
		if err != nil {
			return nil, err
		}
	}
	opts := pebbleOptions(o, c, readOnly)
	o.reading = opts.MakeReaderOptions()
	db := &database{overlay: o, tables: opts.MakeWriterOptions(0, pebbleFormat.MaxTableFormat())}
	err := guard(func() (err error) {
		db.DB, err = pebble.Open(overlayRoot, opts)
		return err
	})
	if err != nil {
		return nil, fmt.Errorf("open %s: %w", d.path(pagesDir), err)
	}
	return db, nil
}

// readManifest returns the MANIFEST as it was at r. Later commits append to it.
func readManifest(d directory, name string, r *record) ([]byte, error) {
	file := d.path(pagesDir, name)
	data, err := storefs.ReadFile(d.fs, file, int64(min(r.manifestSize, math.MaxInt32)))
	switch {
	case err != nil:
		return nil, missingIsDamage(file, err)
	case uint64(len(data)) != r.manifestSize:
		return nil, damaged(file, fmt.Sprintf("the file is truncated to %d of %d bytes", len(data), r.manifestSize))
	case xxhash.Sum64(data) != r.manifestHash:
		return nil, damaged(file, "checksum mismatch")
	}
	return data, nil
}

func (db *database) close() error { return guard(db.Close) }

func (db *database) read(key codec.Key, use func([]byte) error) error {
	var page []byte
	var closer io.Closer
	err := guard(func() (err error) {
		// Get drops the error of a value that lies outside its key's block. None
		// does: that takes blob files, or two versions of a key in one table.
		page, closer, err = db.Get(key.Append(make([]byte, 0, codec.KeyLen)))
		return err
	})
	if err != nil {
		return db.readError(key, err)
	}
	defer func() { _ = closer.Close() }()
	return use(page)
}

func (db *database) scan(_ context.Context, key codec.Key, count uint64, use func([]byte) error) error {
	for end := key.Page + count; key.Page < end; key.Page++ {
		if err := db.read(key, use); err != nil {
			return err
		}
	}
	return nil
}

// readError blames the data unless the operating system failed.
func (db *database) readError(key codec.Key, err error) error {
	place := fmt.Sprintf("%s: %v", db.fileOf(key), key)
	var errno syscall.Errno
	switch {
	case errors.Is(err, pebble.ErrNotFound):
		return damaged(place, "the page is missing")
	case errors.Is(err, fs.ErrNotExist):
		return damaged(place, "the file is missing")
	case errors.As(err, &errno):
		return fmt.Errorf("read %s: %w", place, errno)
	}
	cause, _, _ := strings.Cut(err.Error(), "\n")
	return damaged(place, cause)
}

func (db *database) liveTables() (tables []pebble.SSTableInfo, err error) {
	err = guard(func() error {
		levels, err := db.SSTables()
		tables = slices.Concat(levels...)
		return err
	})
	return tables, err
}

func tableName(t pebble.SSTableInfo) string { return t.BackingSSTNum.String() + ".sst" }

// fileOf returns the table that should hold key, or else their directory.
func (db *database) fileOf(key codec.Key) string {
	k := key.Append(nil)
	tables, _ := db.liveTables()
	for _, t := range tables {
		if bytes.Compare(t.Smallest.UserKey, k) <= 0 && bytes.Compare(k, t.Largest.UserKey) <= 0 {
			return db.overlay.dir.path(pagesDir, tableName(t))
		}
	}
	return db.overlay.dir.path(pagesDir)
}

// files lists what makes up the database now.
func (db *database) files() ([]string, error) {
	names, err := db.overlay.MemFS.List(overlayRoot)
	if err != nil {
		return nil, err
	}
	var files []string
	for _, name := range names {
		if !isMarker(name) {
			continue
		}
		files = append(files, name)
		// The manifest's marker ends in the name of the current MANIFEST.
		if value := name[strings.LastIndexByte(name, '.')+1:]; isManifest(value) {
			files = append(files, value)
		}
	}
	tables, err := db.liveTables()
	for _, t := range tables {
		files = append(files, tableName(t))
	}
	slices.Sort(files)
	return slices.Compact(files), err
}

func (db *database) catalog() (c codec.Catalog, err error) {
	err = db.read(codec.Key{}, func(b []byte) (err error) {
		c, err = codec.DecodeCatalog(b)
		return err
	})
	return c, err
}

// span covers the objects from first to last.
func span(first, last codec.ObjectID) pebble.KeyRange {
	return pebble.KeyRange{
		Start: codec.Key{Object: first}.Append(nil),
		End:   codec.Key{Object: last, Part: codec.NumParts}.Append(nil),
	}
}
