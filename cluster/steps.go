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
	"github.com/ixstore/ixstore/internal/backend"
	"github.com/ixstore/ixstore/query"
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
		log.Warnf(ctx, "shard %d has repeated names: %d; the first is %.200q", s.Number, len(renamed), renamed[0].Name)
	}
	return path, withScratch(func(dir string) error {
		err := j.write(ctx, dir, func(w *builder.Writer) error {
			if err := j.addShard(ctx, w, s, renamed); err != nil {
				return err
			}
			return w.Compact(ctx)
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
		log.Infof(ctx, "built shard %d in %s, as process %d", s.Number, path, os.Getpid())
		// The next step would do this too, but from the work area.
		_, err = j.upload(ctx, dir)
		return err
	})
}

// addShard adds the documents of a shard. The marked ones have a repeated name.
func (j job) addShard(ctx context.Context, w *builder.Writer, s shard, marked []label) error {
	warn := func(err error) { log.Warnf(ctx, "shard %d: %v", s.Number, err) }
	return j.read(ctx, s, warn, func(place int64, doc corpus.Document) error {
		if len(marked) > 0 && marked[0].Place == place {
			name := string(marked[0].Name)
			marked = marked[1:]
			switch builder.Repeated(j.Index.Repeated) {
			case builder.KeepLast:
				return nil
			case builder.FailRepeated:
				return fmt.Errorf("%s: %.200q: %w", doc.Source, name, builder.ErrRepeated)
			default:
				doc.Name = name
			}
		}
		return w.Add(ctx, builder.Document(doc))
	})
}

// upload sends the objects of a shard's store to the store's bucket, if it is in one.
func (j job) upload(ctx context.Context, path string) (upload []byte, err error) {
	if !isURL(j.Store) {
		return nil, nil
	}
	err = withStore(path, func(st *store.Store) error {
		upload, err = backend.Of(st).Upload(ctx, j.Store)
		return err
	})
	return upload, err
}

// commit joins the shards' stores in one commit. No two of them share a name,
// and what is stored already is skipped, so a second run adds nothing.
func (j job) commit(ctx context.Context, shards []built) error {
	importAll := func(w *builder.Writer) error {
		for _, s := range shards {
			if err := withStore(s.Path, func(st *store.Store) error { return w.Import(ctx, st, "") }); err != nil {
				return err
			}
		}
		return nil
	}
	if !isURL(j.Store) {
		return j.write(ctx, j.Store, importAll)
	}
	var uploads [][]byte
	for _, s := range shards {
		uploads = append(uploads, s.Upload)
	}
	err := backend.AppendUploads(ctx, j.Store, uploads, func(i int) error { return j.checkNamesAreNew(ctx, shards[i].Path) })
	if !errors.Is(err, errNameIsStored) {
		return err
	}
	// Skipping or replacing a document takes a writer, so a copy is changed and published.
	log.Warnf(ctx, "%v, so the commit copies the whole store", err)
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

var errNameIsStored = errors.New("the store has that name already")

// checkNamesAreNew reads the names of a shard's store, and looks each up in the job's.
func (j job) checkNamesAreNew(ctx context.Context, path string) error {
	return withSearcher(j.Store, func(stored *query.Searcher) error {
		return withSearcher(path, func(added *query.Searcher) error {
			for doc, err := range added.Documents(ctx) {
				if err != nil {
					return err
				}
				_, err = stored.Document(doc.Name)
				if err == nil {
					return fmt.Errorf("%.200q: %w", doc.Name, errNameIsStored)
				}
				if !errors.Is(err, query.ErrNotFound) {
					return err
				}
			}
			return nil
		})
	})
}

func withScratch(use func(dir string) error) error {
	dir, err := os.MkdirTemp("", "ixcluster-")
	if err != nil {
		return err
	}
	return errors.Join(use(dir), os.RemoveAll(dir))
}
