package store

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/bucket"
)

// Backup copies the latest commit to dest, a directory that is missing or
// empty. Writers carry on meanwhile. Every page is checked as it is copied,
// and dest becomes a store only when the copy is complete.
//
// If dest is an s3:// URL, Backup uploads what is not there yet, switches
// readers over, and deletes what neither this backup nor the last one needs.
func (s *Store) Backup(ctx context.Context, dest string) error {
	if err := s.backup(ctx, dest); err != nil {
		return fmt.Errorf("back up to %s: %w", dest, err)
	}
	return nil
}

func (s *Store) backup(ctx context.Context, dest string) error {
	if ctx == nil {
		return errors.New("the context is nil")
	}
	sn, err := s.snapshot()
	if err != nil {
		return err
	}
	defer func() { _ = sn.Close() }()
	if bucket.IsURL(dest) {
		r, err := openRemote(ctx, dest)
		if err != nil {
			return err
		}
		defer r.close()
		return r.publish(sn)
	}
	d, err := s.locate(dest)
	if err != nil {
		return err
	}
	if rest, err := filepath.Rel(s.dir.root, d.root); d.fs == s.dir.fs && err == nil && rest != "." && filepath.IsLocal(rest) {
		return errors.New("it lies inside the store, and would be lost with it")
	}
	return d.create(ctx, s.budget.tables, sn)
}

// copyObjects stages the objects of a snapshot under their own IDs and tokens.
func (t *txn) copyObjects(ctx context.Context, from *snapshot) error {
	for _, o := range from.view.objects {
		t.drafts[o.id] = &draft{token: o.token}
		for part := range codec.MaxParts {
			w := t.Stage(o.id, part)
			if err := from.Scan(ctx, o.id, part, w.Append); err != nil {
				_ = w.Close()
				return err
			}
			if err := w.Close(); err != nil {
				return err
			}
		}
	}
	return ctx.Err()
}
