package store

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"time"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/storefs"
)

// lockPoll is how often a waiting writer tries the lock. A blocking lock could
// not be cancelled.
const lockPoll = 10 * time.Millisecond

var errExists = fmt.Errorf("a store is already there: %w", fs.ErrExist)

// lock takes the writer's lock. While it is held elsewhere, lock waits until
// giveUp returns an error.
func (d directory) lock(ctx context.Context, giveUp func() error) (io.Closer, error) {
	for {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		l, err := d.fs.TryLock(d.path(lockFile), storefs.ExclusiveCreate)
		if !errors.Is(err, storefs.ErrHeld) {
			return l, unwritable(err)
		}
		if err := giveUp(); err != nil {
			return nil, err
		}
		select {
		case <-ctx.Done():
		case <-time.After(lockPoll):
		}
	}
}

// checkVacant returns nil where a store may be created.
func (d directory) checkVacant() error {
	switch err := d.check(); {
	case err == nil:
		return fmt.Errorf("%s: %w", d.root, errExists)
	case !errors.Is(err, ErrNotFound):
		return err
	}
	return nil
}

// create makes a store: a copy of from, or an empty one if from is nil. The
// draft marker comes first and is renamed last, so whatever an interruption
// leaves is no store, and is known to be safe to clear.
func (d directory) create(ctx context.Context, pool *tablePool, from *snapshot) error {
	if err := d.checkVacant(); err != nil {
		return err
	}
	if err := d.makeRoot(); err != nil {
		return unwritable(err)
	}
	lock, err := d.lock(ctx, d.checkVacant)
	if err != nil {
		return err
	}
	defer func() { _ = lock.Close() }()
	if err := d.checkVacant(); err != nil {
		return err
	}
	err = d.makeDraft()
	if err == nil {
		err = d.fill(ctx, pool, from)
	}
	if err == nil {
		err = d.fs.Rename(d.path(draftFile), d.path(markerFile))
	}
	if err != nil {
		_ = d.clear()
		return unwritable(err)
	}
	return storefs.SyncDir(d.fs, d.root)
}

// makeRoot makes the directory and its parents, durably.
func (d directory) makeRoot() error {
	parents := []string{d.fs.PathDir(d.root)}
	for {
		p := parents[len(parents)-1]
		if _, err := d.fs.Stat(p); !errors.Is(err, fs.ErrNotExist) || d.fs.PathDir(p) == p {
			break
		}
		parents = append(parents, d.fs.PathDir(p))
	}
	if err := d.fs.MkdirAll(d.root, 0o777); err != nil {
		return err
	}
	for _, p := range parents {
		// A parent that we may not read is not one that we made.
		if err := storefs.SyncDir(d.fs, p); err != nil && !errors.Is(err, fs.ErrPermission) {
			return err
		}
	}
	return nil
}

func (d directory) clear() error {
	return errors.Join(d.fs.RemoveAll(d.path(commitsDir)), d.fs.RemoveAll(d.path(pagesDir)), d.fs.RemoveAll(d.path(stagingDir)))
}

func (d directory) makeDraft() error {
	if err := d.clear(); err != nil {
		return err
	}
	// Replacing a draft removes it for a moment, so its company must be gone.
	if err := storefs.SyncDir(d.fs, d.root); err != nil {
		return err
	}
	if err := storefs.WriteFile(d.fs, d.path(draftFile), []byte(marker(codec.FormatVersion))); err != nil {
		return err
	}
	if err := storefs.SyncDir(d.fs, d.root); err != nil {
		return err
	}
	for _, name := range []string{pagesDir, commitsDir, stagingDir} {
		if err := storefs.MakeSubdirectory(d.fs, d.path(name)); err != nil {
			return err
		}
	}
	return storefs.SyncDir(d.fs, d.root)
}

// fill makes the first commit.
func (d directory) fill(ctx context.Context, pool *tablePool, from *snapshot) error {
	none := &record{format: codec.FormatVersion}
	db, err := openDatabase(d, none, false)
	if err != nil {
		return err
	}
	catalog := codec.Catalog{NextObject: 1}
	t := newTxn(db, newTableSet(d, pool, nil, nil, nil), "", none, catalog)
	defer func() { _ = t.Close() }()
	if from != nil {
		catalog = from.Catalog()
		t.next = max(catalog.NextObject, 1)
		if err := t.copyObjects(ctx, from); err != nil {
			return err
		}
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.commit(catalog)
}

// checkWritable tries to write where a commit would, without the lock.
func (d directory) checkWritable() error {
	if err := storefs.MakeSubdirectory(d.fs, d.path(stagingDir)); err != nil {
		return unwritable(err)
	}
	for _, dir := range []string{stagingDir, pagesDir, commitsDir} {
		probe := d.path(dir, fmt.Sprintf("%s%x", probePrefix, newToken()))
		if err := storefs.WriteFile(d.fs, probe, nil); err != nil {
			return missingIsDamage(d.path(dir), unwritable(err))
		}
		_ = d.fs.Remove(probe) // or a writer sweeps it
	}
	return nil
}
