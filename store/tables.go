package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"syscall"

	"github.com/ixstore/ixstore/codec"
)

// A tableSpan says which keys a table may have. All are of one object. The small parts
// of an object share tables, so a span may enclose that of another table.
type tableSpan struct {
	name        string
	first, last codec.Key
}

func compareKeys(a, b codec.Key) int {
	return cmp.Or(cmp.Compare(a.Object, b.Object), cmp.Compare(a.Part, b.Part), cmp.Compare(a.Page, b.Page))
}

func (s *tableSpan) covers(key codec.Key) bool {
	return compareKeys(s.first, key) <= 0 && compareKeys(key, s.last) <= 0
}

// A tableSet is the tables of one state of a database. It never changes.
type tableSet struct {
	dir      directory
	pool     *tablePool
	objects  objects // with that of the catalog
	byObject map[codec.ObjectID][]*table
}

// newTableSet opens no file. It takes over those tables of earlier, which may be nil,
// that are still listed, and closes the others.
func newTableSet(d directory, pool *tablePool, all objects, spans []tableSpan, earlier *tableSet) *tableSet {
	known := map[tableSpan]*table{}
	if earlier != nil {
		for _, tables := range earlier.byObject {
			for _, t := range tables {
				known[t.tableSpan] = t
			}
		}
	}
	set := &tableSet{dir: d, pool: pool, objects: all, byObject: map[codec.ObjectID][]*table{}}
	for _, span := range spans {
		t := known[span]
		delete(known, span)
		if t == nil {
			t = &table{tableSpan: span, fs: d.fs, path: d.path(pagesDir, span.name), pool: pool}
		}
		set.byObject[span.first.Object] = append(set.byObject[span.first.Object], t)
	}
	for _, tables := range set.byObject {
		// The innermost span that covers a key then comes first.
		slices.SortFunc(tables, func(a, b *table) int { return compareKeys(b.first, a.first) })
	}
	for _, t := range known {
		pool.remove(t)
	}
	return set
}

func (set *tableSet) close() {
	for _, tables := range set.byObject {
		for _, t := range tables {
			set.pool.remove(t)
		}
	}
}

func (set *tableSet) slow() bool { return set.pool.slow() }

func (set *tableSet) read(key codec.Key, use func([]byte) error) error {
	return set.scan(context.Background(), key, 1, use)
}

func (set *tableSet) scan(_ context.Context, key codec.Key, count uint64, use func([]byte) error) error {
	for end := key.Page + count; key.Page < end; {
		n, err := set.readSome(key, end-key.Page, use)
		if err != nil {
			return err
		}
		key.Page += n
	}
	return nil
}

// readSome reads at least one of count pages, and returns how many.
func (set *tableSet) readSome(key codec.Key, count uint64, use func([]byte) error) (uint64, error) {
	i, listed := set.objects.find(key.Object)
	blamed := "" // the last table that should have had the page
	for _, t := range set.byObject[key.Object] {
		if !listed || !t.covers(key) {
			continue
		}
		next := key
		var useErr error
		err := t.read(key, count, func(value []byte) bool {
			page, ours := set.objects[i].untag(next, value)
			if !ours {
				useErr = damaged(placeOf(t.path, next), "the page is from another store, or another commit")
				return false
			}
			next.Page++
			useErr = use(page)
			return useErr == nil
		})
		if err != nil {
			return 0, readError(placeOf(t.path, next), err)
		}
		if useErr != nil || next != key {
			return next.Page - key.Page, useErr
		}
		blamed = t.path
	}
	return 0, damaged(placeOf(cmp.Or(blamed, set.dir.path(pagesDir)), key), "the page is missing")
}

// catalog reads the catalog, and checks that it is that of the given commit.
func (set *tableSet) catalog(generation uint64) (c codec.Catalog, err error) {
	err = set.read(codec.Key{}, func(b []byte) (err error) {
		c, err = codec.DecodeCatalog(b)
		return err
	})
	if err == nil && c.Generation != generation {
		err = damaged(set.byObject[0][0].path, fmt.Sprintf("it has the catalog of commit %d, not %d", c.Generation, generation))
	}
	return c, err
}

func placeOf(file string, key codec.Key) string { return fmt.Sprintf("%s: %v", file, key) }

// readError blames the data unless the operating system failed.
func readError(place string, err error) error {
	var errno syscall.Errno
	switch {
	case errors.Is(err, ErrClosed):
		return err
	case errors.Is(err, fs.ErrNotExist):
		return damaged(place, "the file is missing")
	case errors.As(err, &errno):
		return fmt.Errorf("read %s: %w", place, errno)
	}
	return damaged(place, err.Error())
}
