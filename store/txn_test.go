package store_test

import (
	"context"
	"errors"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/backend"
	"github.com/ixstore/ixstore/internal/seam"
	"github.com/ixstore/ixstore/internal/test/faultfs"
	"github.com/ixstore/ixstore/internal/test/storetest"
	"github.com/ixstore/ixstore/store"
)

// Random operations keep the writer and every open snapshot equal to a model.
func TestModel(t *testing.T) {
	// Parts span several tables at this size.
	opts := seam.WithTableBytes(store.Options{Create: true, Memory: 64 << 20}, 60<<10)
	for seed := range uint64(4) {
		rng := rand.New(rand.NewPCG(seed, 0))
		s := openWith(t, faultfs.New().Path("s"), opts)
		txn := lock(t, s)
		var committed, flushed, staged []codec.Segment
		snapshots := map[backend.Snapshot][]codec.Segment{}
		for range 150 {
			switch rng.IntN(9) {
			case 0, 1, 2:
				seg, err := storetest.Stage(txn, storetest.Shape{Seed: rng.Uint64N(1000), Pages: rng.Uint64N(12), Size: rng.Uint64N(24 << 10)})
				ok(t, err)
				staged = append(staged, seg)
			case 3:
				ok(t, txn.Flush())
				flushed, staged = append(flushed, staged...), nil
				ok(t, storetest.Check(txn, slices.Concat(committed, flushed)...))
			case 4:
				// A branch's objects outlast a commit, and then only those that are kept.
				branch, err := txn.Branch()
				ok(t, err)
				shape := storetest.Shape{Seed: rng.Uint64N(1000), Pages: 1 + rng.Uint64N(12), Size: rng.Uint64N(24 << 10)}
				kept, err := storetest.Stage(branch, shape)
				ok(t, err)
				freed, err := storetest.Stage(branch, shape)
				ok(t, err)
				ok(t, txn.Commit(codec.Catalog{Settings: settings}))
				ok(t, storetest.Check(branch, committed...))
				ok(t, errors.Join(branch.Join([]codec.ObjectID{kept.ID}), txn.Flush()))
				wantErr(t, storetest.Check(txn, freed), store.ErrCorrupt)
				committed, flushed, staged = nil, []codec.Segment{kept}, nil
			case 5, 6:
				committed = slices.DeleteFunc(slices.Concat(committed, flushed, staged), func(codec.Segment) bool { return rng.IntN(4) == 0 })
				ok(t, txn.Commit(codec.Catalog{Settings: settings, Segments: committed}))
				flushed, staged = nil, nil
			case 7:
				ok(t, txn.Close())
				txn, flushed, staged = lock(t, s), nil, nil
			case 8:
				sn := snapshot(t, s)
				snapshots[sn] = committed
				for _, seg := range flushed {
					wantErr(t, storetest.Check(sn, seg), store.ErrCorrupt)
				}
			}
		}
		for sn, want := range snapshots {
			if got := sn.Catalog().Segments; !slices.Equal(got, want) {
				t.Fatalf("seed %d: got %v, want %v", seed, got, want)
			}
			ok(t, storetest.Check(sn, want...))
			ok(t, sn.Close())
		}
		ok(t, txn.Commit(codec.Catalog{}))
		if n := diskBytes(t, s); n > 32<<10 {
			t.Errorf("seed %d: the emptied store takes %d bytes", seed, n)
		}
	}
}

var settings = codec.Settings{Alphabet: codec.Bytes, SampleRate: 32, PageBits: 12}

func TestConcurrentStaging(t *testing.T) {
	txn := lock(t, openAt(t, faultfs.New().Path("s"), true))
	// Enough small parts to pass the bound on those in memory, and a huge page.
	shapes := append(slices.Repeat([]storetest.Shape{{Pages: 6, Size: 16 << 10}, large}, 14), storetest.Shape{Pages: 1, Size: 9 << 20}, storetest.Shape{Pages: 5000})
	segments := make([]codec.Segment, len(shapes))
	var g errgroup.Group
	for i, shape := range shapes {
		g.Go(func() (err error) {
			segments[i], err = storetest.Stage(txn, shape)
			return err
		})
	}
	ok(t, g.Wait())
	ok(t, txn.Commit(codec.Catalog{Settings: settings, Segments: segments}))
	ok(t, storetest.Check(txn, segments...))
}

func TestPartsFlushedApart(t *testing.T) {
	s := openAt(t, faultfs.New().Path("s"), true)
	txn := lock(t, s)
	id, empty := txn.NewObject(), txn.NewObject()
	for _, parts := range [][]codec.Part{{1, 9}, {3, 7}, {2, 8}, {5}} {
		for _, part := range parts {
			w := txn.Stage(id, part)
			ok(t, w.Append([]byte(part.String())))
			ok(t, w.Close())
		}
		ok(t, txn.Flush())
	}
	ok(t, txn.Commit(codec.Catalog{Settings: settings, Segments: []codec.Segment{{ID: id, Dead: empty, Rows: 1, Pieces: 1}}}))
	sn := snapshot(t, s)
	var got []string
	for part := range codec.NumParts {
		ok(t, sn.Scan(t.Context(), id, part, func(page []byte) error {
			got = append(got, string(page))
			return nil
		}))
	}
	if want := "header bwt reverse_bwt anchors documents directory names"; strings.Join(got, " ") != want {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestMisuseIsRefusedAndHarmless(t *testing.T) {
	at := faultfs.New().Path("s")
	s := openAt(t, at, true)
	txn := lock(t, s)
	ok(t, storetest.Commit(txn, 0, tiny))
	c := txn.Catalog()
	id := txn.NewObject()
	w := txn.Stage(id, codec.PartText)
	errs := map[string]error{
		"stage twice":       txn.Stage(id, codec.PartText).Close(),
		"stage a bad part":  txn.Stage(id, codec.MaxParts).Append(nil),
		"stage committed":   txn.Stage(1, codec.PartDead).Close(),
		"stage the catalog": txn.Stage(0, codec.PartCatalog).Close(),
		"flush while open":  txn.Flush(),
		"commit while open": txn.Commit(c),
	}
	ok(t, w.Close())
	errs["append after close"] = w.Append(nil)
	errs["list an unknown object"] = txn.Commit(codec.Catalog{Settings: settings, Segments: []codec.Segment{{ID: id + 1, Rows: 1, Pieces: 1}}})
	errs["bad catalog"] = txn.Commit(codec.Catalog{Segments: c.Segments})
	for name, err := range errs {
		if err == nil {
			t.Errorf("%s: no error", name)
		}
	}
	ok(t, storetest.Commit(txn, 0, tiny))
	if c, err := storetest.CheckPath(at); err != nil || c.Generation != 2 || c.NextObject != 4 || len(c.Segments) != 2 {
		t.Errorf("got %+v, %v", c, err)
	}
}

func TestSecondWriter(t *testing.T) {
	dir := t.TempDir()
	s := open(t, dir, true)
	first := lock(t, s)
	for _, other := range []*store.Store{s, open(t, dir, true)} {
		_, err := backend.Of(other).Lock(t.Context(), false)
		wantErr(t, err, store.ErrLocked)
		ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
		_, err = backend.Of(other).Lock(ctx, true)
		cancel()
		wantErr(t, err, context.DeadlineExceeded)
	}
	var second backend.Txn
	var g errgroup.Group
	g.Go(func() (err error) {
		second, err = backend.Of(s).Lock(t.Context(), true)
		return err
	})
	ok(t, storetest.Commit(first, 0, tiny))
	ok(t, first.Close())
	ok(t, g.Wait())
	if got := second.Catalog().Generation; got != 1 {
		t.Errorf("the second writer sees commit %d", got)
	}
}

func TestSpaceComesBack(t *testing.T) {
	s := open(t, t.TempDir(), true)
	txn := lock(t, s)
	objects := func(want int64) {
		t.Helper()
		if n := diskBytes(t, s); n/int64(2*large.Pages*large.Size) != want {
			t.Fatalf("%d bytes on disk, want %d objects", n, want)
		}
	}
	ok(t, storetest.Commit(txn, 0, large))
	sn := snapshot(t, s)
	for range 4 {
		ok(t, storetest.Commit(txn, 1, large))
	}
	objects(2) // the snapshot holds its own, and none in between
	ok(t, storetest.Check(sn, sn.Catalog().Segments...))
	ok(t, sn.Close())
	_, err := storetest.Stage(txn, large)
	ok(t, errors.Join(err, txn.Flush(), txn.Commit(txn.Catalog())))
	objects(1)
	_, err = storetest.Stage(txn, large)
	ok(t, errors.Join(err, txn.Flush()))
	_, err = storetest.Stage(txn, large)
	ok(t, errors.Join(err, txn.Stage(txn.NewObject(), codec.PartText).Append(make([]byte, 1<<20)), txn.Close()))
	objects(1)
}

// The work of a commit, and what it leaves, do not grow with their number.
func TestCommitsDoNotPileUp(t *testing.T) {
	for _, relock := range []bool{false, true} {
		f := faultfs.New()
		s := openAt(t, f.Path("s"), true)
		txn := lock(t, s)
		var writes, syncs [2]int
		const half = 200
		for i := range 2 * half {
			f.OnWrite(func(op string) error {
				writes[i/half]++
				if strings.HasPrefix(op, "sync") {
					syncs[i/half]++
				}
				return nil
			})
			drop := 0
			if i%8 == 7 {
				drop = 8
			}
			ok(t, storetest.Commit(txn, drop, tiny))
			if relock {
				ok(t, txn.Close())
				txn = lock(t, s)
			}
		}
		f.OnWrite(nil)
		if n := diskBytes(t, s); n > 20<<10 || writes[1] > writes[0]*11/10 || syncs[1] > 8*half {
			t.Errorf("relock %t: %d bytes, writes %v, syncs %v", relock, n, writes, syncs)
		}
	}
}

func TestCloseRacesWithReads(t *testing.T) {
	at := faultfs.New().Path("s")
	ok(t, storetest.Update(openAt(t, at, true), 0, large))
	for range 20 {
		s := openAt(t, at, false)
		sn, txn := snapshot(t, s), lock(t, s)
		segments := sn.Catalog().Segments
		var g errgroup.Group
		for _, work := range []func() error{
			func() error { return storetest.Check(sn, segments...) },
			func() error { return storetest.Check(txn, segments...) },
			func() error { _, err := storetest.Stage(txn, large); return err },
			func() error { _, err := backend.Of(s).Snapshot(); return err },
		} {
			g.Go(func() (err error) {
				for err == nil {
					err = work()
				}
				if errors.Is(err, store.ErrClosed) {
					return nil
				}
				return err
			})
		}
		ok(t, storetest.Check(sn, segments...))
		key := codec.Key{Object: 1, Part: codec.PartText}
		ok(t, sn.Read(key, func(page []byte) error {
			err := s.Close()
			if !slices.Equal(page, large.Page(key)) {
				t.Error("Close spoiled a page in use")
			}
			return err
		}))
		ok(t, g.Wait())
		wantErr(t, txn.Commit(codec.Catalog{}), store.ErrClosed)
	}
}

func TestBackup(t *testing.T) {
	f := faultfs.New()
	s := openAt(t, f.Path("s"), true)
	txn := lock(t, s)
	ok(t, storetest.Commit(txn, 0, tiny, large, tiny))
	ok(t, storetest.Commit(txn, 1))
	_, err := storetest.Stage(txn, large)
	ok(t, errors.Join(err, txn.Flush()))

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	wantErr(t, s.Backup(ctx, f.Path("copy").Path), context.Canceled)
	ok(t, s.Backup(t.Context(), f.Path("copy").Path))
	if c, err := storetest.CheckPath(f.Path("copy")); err != nil || !reflect.DeepEqual(c, txn.Catalog()) {
		t.Errorf("got %+v, %v", c, err)
	}
	ok(t, storetest.Update(openAt(t, f.Path("copy"), false), 1, tiny))
	for _, name := range []string{"copy", "s"} {
		if s.Backup(t.Context(), f.Path(name).Path) == nil {
			t.Errorf("the store %s was overwritten", name)
		}
	}
}
