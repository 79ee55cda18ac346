package store_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"syscall"
	"testing"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/backend"
	"github.com/ixstore/ixstore/internal/test/faultfs"
	"github.com/ixstore/ixstore/internal/test/storetest"
	"github.com/ixstore/ixstore/store"
)

// history creates a store, commits, and then as a second writer commits a merge
// that drops objects. It calls ack with each state that it is promised.
func history(at storetest.Place, ack func(codec.Catalog)) error {
	s, err := at.Open(store.Options{Create: true, Memory: 1 << 20})
	if err != nil {
		return err
	}
	defer s.Close()
	ack(codec.Catalog{NextObject: 1})
	for _, change := range []func(backend.Txn) error{
		func(txn backend.Txn) error { return storetest.Commit(txn, 0, tiny, large) },
		func(txn backend.Txn) error {
			if err := storetest.Commit(txn, 0, tiny); err != nil {
				return err
			}
			ack(txn.Catalog())
			_, err := storetest.Stage(txn, tiny)
			if err = errors.Join(err, txn.Flush()); err != nil {
				return err
			}
			return storetest.Commit(txn, 2, tiny)
		},
	} {
		txn, err := backend.Of(s).Lock(context.Background(), false)
		if err == nil {
			err = change(txn)
		}
		if err != nil {
			return err
		}
		ack(txn.Catalog())
		if err := txn.Close(); err != nil {
			return err
		}
	}
	return nil
}

// checkRecovery checks that a store holds the last state that was acknowledged
// or the next, and that a writer can carry on from it and leaves no litter.
func checkRecovery(t *testing.T, label string, at storetest.Place, states []codec.Catalog, acked int) {
	t.Helper()
	c, err := storetest.CheckPath(at)
	if acked == 0 && errors.Is(err, store.ErrNotFound) {
		c, err = states[0], nil
	}
	if g := int(c.Generation); err != nil || g < acked-1 || g > acked || !reflect.DeepEqual(c, states[g]) {
		t.Fatalf("%s: after %d acknowledgements: %+v, %v", label, acked, c, err)
	}
	s := openAt(t, at, true)
	defer s.Close()
	txn := lock(t, s)
	if !reflect.DeepEqual(txn.Catalog(), c) {
		t.Fatalf("%s: the writer sees %+v, and a reader %+v", label, txn.Catalog(), c)
	}
	ok(t, storetest.Commit(txn, len(c.Segments), tiny))
	if _, err := storetest.CheckPath(at); err != nil || diskBytes(t, s) > 4<<10 {
		t.Fatalf("%s: then %d bytes, %v", label, diskBytes(t, s), err)
	}
}

func TestCrashAtEveryWrite(t *testing.T) {
	t.Parallel()
	f := faultfs.New()
	var states []codec.Catalog
	crashes := 0
	f.EachCrash(func(ack func()) {
		ok(t, history(f.Path("a/s"), func(c codec.Catalog) {
			states = append(states, c)
			ack()
		}))
	}, func(c faultfs.Crash) {
		crashes++
		checkRecovery(t, c.Label, c.FS.Path("a/s"), states, c.Acked)
	})
	if crashes < 300 {
		t.Errorf("only %d crashes", crashes)
	}
}

func TestFailureAtEveryWrite(t *testing.T) {
	t.Parallel()
	var states []codec.Catalog
	ok(t, history(faultfs.New().Path("s"), func(c codec.Catalog) { states = append(states, c) }))
	acked := 0
	writes := faultfs.New().EachFailure(func(f *faultfs.FS) error {
		acked = 0
		return history(f.Path("s"), func(codec.Catalog) { acked++ })
	}, func(f faultfs.Failure) {
		if f.Err != nil && !errors.Is(f.Err, faultfs.ErrInjected) {
			t.Errorf("%s: the error hides its cause: %v", f.Label, f.Err)
		}
		if left := f.FS.OpenFiles(); left != "" {
			t.Errorf("%s leaves %s", f.Label, left)
		}
		// A commit that failed is not there, unless its error says so.
		if c, _ := storetest.CheckPath(f.FS.Path("s")); acked > 0 && int(c.Generation) == acked && !strings.Contains(f.Err.Error(), "it is visible") {
			t.Errorf("%s: a commit took effect, and gave %v", f.Label, f.Err)
		}
		checkRecovery(t, f.Label, f.FS.Path("s"), states, acked)
	})
	if writes < 100 {
		t.Errorf("only %d writes", writes)
	}
}

// An I/O error is not damage, and must not pass for it.
func TestFailureAtEveryRead(t *testing.T) {
	t.Parallel()
	var states []codec.Catalog
	ok(t, history(faultfs.New().Path("s"), func(c codec.Catalog) { states = append(states, c) }))
	for n, reads := 1, 1; reads >= n-1; n++ {
		f, acked, label := faultfs.New(), 0, ""
		reads = 0
		f.OnRead(func(op string) error {
			if reads++; reads != n {
				return nil
			}
			label = fmt.Sprintf("failure of read %d (%s)", n, op)
			return syscall.EIO
		})
		err := history(f.Path("s"), func(codec.Catalog) { acked++ })
		if err == nil {
			_, err = storetest.CheckPath(f.Path("s"))
		}
		f.OnRead(nil)
		if err != nil && (!errors.Is(err, syscall.EIO) || errors.Is(err, store.ErrCorrupt)) {
			t.Errorf("%s gave %v", label, err)
		}
		if left := f.OpenFiles(); left != "" {
			t.Errorf("%s leaves %s", label, left)
		}
		checkRecovery(t, label, f.Path("s"), states, acked)
	}
}

func TestBrokenBackupIsNoStore(t *testing.T) {
	t.Parallel()
	// Every file system below starts as a clone of this one, which has the source.
	source := faultfs.New()
	s := openAt(t, source.Path("s"), true)
	ok(t, storetest.Update(s, 0, tiny, tiny))
	ok(t, s.Close())
	backUp := func(f *faultfs.FS) error {
		s := openAt(t, f.Path("s"), false)
		defer s.Close()
		return s.Backup(t.Context(), f.Path("copy").Path)
	}
	check := func(label string, f *faultfs.FS, done bool) {
		c, err := storetest.CheckPath(f.Path("copy"))
		if !done && errors.Is(err, store.ErrNotFound) {
			ok(t, backUp(f))
			c, err = storetest.CheckPath(f.Path("copy"))
		}
		if err != nil || len(c.Segments) != 2 {
			t.Fatalf("%s: %+v, %v", label, c, err)
		}
	}
	f := source.Clone()
	f.EachCrash(func(ack func()) {
		ok(t, backUp(f))
		ack()
	}, func(c faultfs.Crash) { check(c.Label, c.FS, c.Acked > 0) })
	source.EachFailure(backUp, func(f faultfs.Failure) { check(f.Label, f.FS, f.Err == nil) })
}

func TestDamageIsNamed(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	s := open(t, dir, true)
	txn := lock(t, s)
	ok(t, storetest.Commit(txn, 0, tiny))
	ok(t, storetest.Commit(txn, 0, storetest.Shape{Pages: 3, Size: 2100}))
	want := txn.Catalog()
	ok(t, s.Close())
	rng := rand.New(rand.NewPCG(1, 1))
	for file, intact := range contents(t, dir) {
		found := 0
		check := func(what string, at int) {
			c, err := storetest.CheckPath(storetest.OnDisk(dir))
			named := err != nil && (strings.Contains(err.Error(), filepath.Base(file)) || what == "removal")
			switch {
			case err == nil && reflect.DeepEqual(c, want):
			case named && errors.Is(err, store.ErrCorrupt), what == "removal" && errors.Is(err, store.ErrNotStore):
				found++
			default:
				t.Fatalf("%s of %s at %d: commit %d, %v", what, file, at, c.Generation, err)
			}
		}
		// Every byte of a table's footer, and a sample of the rest.
		for at := len(intact) - 1; at >= 0; at-- {
			if at < len(intact)-64 && at > 0 && rng.IntN(len(intact)) > 50 {
				continue
			}
			b := []byte(intact)
			b[at] ^= 1 << rng.IntN(8)
			ok(t, os.WriteFile(file, b, 0o666))
			check("flip", at)
			ok(t, os.Truncate(file, int64(at)))
			check("truncation", at)
		}
		ok(t, os.Remove(file))
		check("removal", 0)
		ok(t, os.WriteFile(file, []byte(intact), 0o666))
		if intact != "" && found == 0 {
			t.Errorf("no damage to %s was found", file)
		}
	}
}

// A repair must be able to replace an object whose tables cannot be read.
func TestDamagedObjectCanBeDropped(t *testing.T) {
	dir := t.TempDir()
	s := open(t, dir, true)
	ok(t, storetest.Update(s, 0, tiny, large))
	for file, data := range contents(t, dir) {
		if len(data) > 100<<10 {
			ok(t, os.Truncate(file, 100))
		}
	}
	wantErr(t, s.Backup(t.Context(), t.TempDir()), store.ErrCorrupt)
	wantErr(t, snapshot(t, s).Read(codec.Key{Object: 2, Part: codec.PartText}, ignore), store.ErrCorrupt)
	ok(t, storetest.Update(s, 1, large))
	_, err := storetest.CheckPath(storetest.OnDisk(dir))
	ok(t, err)
}
