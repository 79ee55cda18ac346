package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/storefs"
)

// A txn is a [backend.Txn].
type txn struct {
	store *Store    // nil while a store is being created
	lock  io.Closer // likewise
	dir   directory
	db    *database

	tableBytes int // at which a part goes on in a new table

	readable   atomic.Pointer[tableSet] // what is committed or flushed
	closed     atomic.Bool
	lastStaged atomic.Int64
	smallBytes atomic.Int64

	mu       sync.Mutex
	err      error  // why no more changes are taken
	name     string // of the last commit's record
	record   *record
	objects  objects // committed or flushed
	catalog  codec.Catalog
	next     codec.ObjectID
	drafts   map[codec.ObjectID]*draft
	writers  map[*pageWriter]struct{}
	manifest manifestCopy
}

func (s *Store) lock(ctx context.Context, wait bool) (*txn, error) {
	if err := s.alive(); err != nil {
		return nil, err
	}
	if s.remote != nil {
		return nil, fmt.Errorf("%s: %w", s.path, errRemote)
	}
	if err := s.dir.check(); err != nil {
		return nil, err
	}
	lock, err := s.dir.lock(ctx, func() error {
		if !wait {
			return fmt.Errorf("%s: %w", s.path, ErrLocked)
		}
		return s.alive()
	})
	if err != nil {
		return nil, err
	}
	t, err := resume(s.dir, s.budget.tables)
	if err != nil {
		_ = lock.Close()
		return nil, err
	}
	t.store, t.lock = s, lock
	t.tableBytes = s.tableBytes
	if err := s.recognize(t.record.objects); err != nil {
		_ = t.Close()
		return nil, err
	}
	if err := s.adopt(t); err != nil {
		return nil, err
	}
	return t, nil
}

// resume opens the last commit for the holder of the lock.
func resume(d directory, pool *tablePool) (*txn, error) {
	name, err := d.latest()
	if err != nil {
		return nil, err
	}
	r, err := d.readRecord(name)
	if err != nil {
		return nil, err
	}
	tables, c, err := openCommit(d, pool, r)
	if err != nil {
		return nil, err
	}
	db, err := openDatabase(d, r, false)
	if err != nil {
		tables.close()
		return nil, err
	}
	if err = d.checkWritable(); err == nil {
		// The last writer may have died before its record, or the store's
		// marker, was durable. The sweep and all later commits rely on both.
		err = cmp.Or(storefs.SyncDir(d.fs, d.path(commitsDir)), storefs.SyncDir(d.fs, d.root))
	}
	if err != nil {
		tables.close()
		_ = db.close()
		return nil, err
	}
	d.clearStaging()
	d.sweep(name, r.files)
	return newTxn(db, tables, name, r, c), nil
}

func newTxn(db *database, tables *tableSet, name string, r *record, c codec.Catalog) *txn {
	t := &txn{
		dir:        tables.dir,
		db:         db,
		tableBytes: defaultTableBytes,
		name:       name,
		record:     r,
		objects:    r.objects,
		catalog:    c,
		next:       max(c.NextObject, 1),
		drafts:     map[codec.ObjectID]*draft{},
		writers:    map[*pageWriter]struct{}{},
	}
	t.readable.Store(tables)
	return t
}

// makeReadable lets Read see the database as it is now, with the catalog of a commit.
// It returns the tables.
func (t *txn) makeReadable(commit *record) ([]tableSpan, error) {
	spans, err := t.db.liveTables()
	if err != nil {
		return nil, err
	}
	earlier := t.readable.Load()
	t.readable.Store(newTableSet(t.dir, earlier.pool, commit.withCatalog(t.objects), spans, earlier))
	return spans, nil
}

func (t *txn) Catalog() codec.Catalog {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.catalog.Clone()
}

func (t *txn) NewObject() codec.ObjectID { return t.newDraft(false) }

func (t *txn) newDraft(inBranch bool) codec.ObjectID {
	t.mu.Lock()
	defer t.mu.Unlock()
	id := t.next
	t.next++
	t.drafts[id] = &draft{token: newToken(), inBranch: inBranch}
	return id
}

func (t *txn) Err() error {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.err
}

// fail records the first failure, and returns it.
func (t *txn) fail(err error) error {
	if t.err == nil {
		t.err = err
	}
	return t.err
}

// idle checks that the transaction is sound and no part is half written.
func (t *txn) idle() error {
	open := 0
	for w := range t.writers {
		if !t.drafts[w.id].inBranch {
			open++
		}
	}
	if t.err == nil && open > 0 {
		return fmt.Errorf("%d page writers are still open", open)
	}
	return t.err
}

func (t *txn) Flush() error {
	t.mu.Lock()
	defer t.mu.Unlock()
	if err := t.idle(); err != nil {
		return err
	}
	tables, all, err := t.gather()
	if err == nil && len(tables) > 0 {
		err = guard(func() error { return t.db.Ingest(context.Background(), tables) })
	}
	if err == nil {
		t.objects = all
		_, err = t.makeReadable(t.record)
	}
	return t.fail(err)
}

func (t *txn) Read(key codec.Key, use func(page []byte) error) error {
	return t.ReadRun(key, 1, use)
}

func (t *txn) ReadRun(key codec.Key, count int, use func(page []byte) error) error {
	if t.closed.Load() {
		return ErrClosed
	}
	tables := t.readable.Load()
	last := key
	last.Page += uint64(count) - 1
	if !tables.objects.has(last) {
		return damaged(placeOf(t.dir.root, last), "the page is missing")
	}
	return tables.scan(context.Background(), key, uint64(count), use)
}

func (t *txn) Slow() bool { return t.readable.Load().slow() }

// discard forgets a draft, and frees its parts that are not flushed.
func (t *txn) discard(id codec.ObjectID) {
	for _, p := range t.drafts[id].parts {
		t.smallBytes.Add(-int64(p.bytes))
		for _, name := range p.tables {
			_ = t.dir.fs.Remove(t.dir.path(stagingDir, name)) // or Close does
		}
	}
	delete(t.drafts, id)
}

// excise takes objects out of the database, a run of neighbours at a time.
func (t *txn) excise(drop func(object) bool) error {
	all := t.objects
	t.objects = slices.DeleteFunc(slices.Clone(all), drop)
	for i := 0; i < len(all); i++ {
		if !drop(all[i]) {
			continue
		}
		first := all[i].id
		for i+1 < len(all) && drop(all[i+1]) {
			i++
		}
		if err := guard(func() error { return t.db.Excise(context.Background(), span(first, all[i].id)) }); err != nil {
			return err
		}
	}
	return nil
}

func (t *txn) Close() error {
	t.mu.Lock()
	if t.closed.Swap(true) {
		t.mu.Unlock()
		return nil
	}
	t.err = ErrClosed
	writers := slices.Collect(maps.Keys(t.writers))
	t.mu.Unlock()
	for _, w := range writers {
		w.abandon()
	}
	t.manifest.close()
	t.readable.Load().close()
	err := t.db.close()
	t.dir.clearStaging()
	if t.name != "" {
		t.dir.sweep(t.name, t.record.files)
	}
	if t.store != nil {
		t.store.forget(t)
		err = errors.Join(err, t.lock.Close())
	}
	return err
}
