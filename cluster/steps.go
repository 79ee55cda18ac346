package main

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/log"

	"github.com/ixstore/ixstore/builder"
	"github.com/ixstore/ixstore/builder/corpus"
	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/store"
)

// A runner may run a bundle again, even while its first run is still under way.
// The two steps that write are therefore idempotent.

// build makes sure that the work area has the store of a shard, and returns its
// path. The path is a digest of all that decides the content, and a store appears
// there whole or not at all, so any store at that path is the right one.
func (j job) build(ctx context.Context, s shard, renamed []label) (string, error) {
	sortLabels(renamed)
	digest := sha256.New()
	fmt.Fprintf(digest, "%d %s %#v\n", codec.FormatVersion, s.Stamp, j.Index)
	for _, l := range renamed {
		fmt.Fprintf(digest, "%d %q\n", l.Place, l.Name)
	}
	path := fmt.Sprintf("%s/shard-%x", j.Work, digest.Sum(nil)[:16])
	if _, err := readCatalog(path); err == nil {
		log.Infof(ctx, "shard %d is already in %s", s.Number, path)
		return path, nil
	}
	if len(renamed) > 0 {
		log.Warnf(ctx, "shard %d has repeated names: %d; the first becomes %.200q", s.Number, len(renamed), renamed[0].Name)
	}
	return path, withScratch(func(dir string) error {
		err := j.write(ctx, dir, func(w *builder.Writer) error {
			return j.read(ctx, s, func(place int64, doc corpus.Document) error {
				if len(renamed) > 0 && renamed[0].Place == place {
					doc.Name, renamed = string(renamed[0].Name), renamed[1:]
				}
				return w.Add(ctx, builder.Document(doc))
			})
		})
		if err != nil {
			return err
		}
		// Another run of this bundle may be ahead.
		if _, err := readCatalog(path); err == nil {
			return nil
		}
		if err := copyStore(ctx, dir, path); err != nil {
			if _, missing := readCatalog(path); missing != nil {
				return err
			}
		}
		log.Infof(ctx, "built shard %d in %s", s.Number, path)
		return nil
	})
}

// commit imports the shards' stores in one commit. No two of them share a name,
// and an import skips what is stored already, so a second run adds nothing.
func (j job) commit(ctx context.Context, paths []string) error {
	importAll := func(w *builder.Writer) error {
		for _, path := range paths {
			if err := withStore(path, func(st *store.Store) error { return w.Import(ctx, st, "") }); err != nil {
				return err
			}
		}
		return nil
	}
	if !isURL(j.Store) {
		return j.write(ctx, j.Store, importAll)
	}
	// A store in a bucket is read-only, so a copy is changed and published.
	return withScratch(func(dir string) error {
		if err := copyStore(ctx, j.Store, dir); err != nil && !errors.Is(err, store.ErrNotFound) {
			return err
		}
		if err := j.write(ctx, dir, importAll); err != nil {
			return err
		}
		return copyStore(ctx, dir, j.Store)
	})
}

func withScratch(use func(dir string) error) error {
	dir, err := os.MkdirTemp("", "ixcluster-")
	if err != nil {
		return err
	}
	return errors.Join(use(dir), os.RemoveAll(dir))
}
