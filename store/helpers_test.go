package store_test

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"github.com/ixstore/ixstore/internal/backend"
	"github.com/ixstore/ixstore/internal/test/storetest"
	"github.com/ixstore/ixstore/store"
)

var (
	tiny = storetest.Tiny
	// large has two parts that are too large to share a table.
	large = storetest.Shape{Pages: 9, Size: 16 << 10}
)

func ok(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantErr(t testing.TB, err, want error) {
	t.Helper()
	if !errors.Is(err, want) {
		t.Fatalf("got error %v, want %v", err, want)
	}
}

// open opens a store on disk until the test ends.
func open(t testing.TB, path string, create bool) *store.Store {
	t.Helper()
	return openAt(t, storetest.OnDisk(path), create)
}

// openAt is open for any file system.
func openAt(t testing.TB, at storetest.Place, create bool) *store.Store {
	t.Helper()
	return openWith(t, at, store.Options{Create: create, Memory: 64 << 20})
}

func openWith(t testing.TB, at storetest.Place, opts store.Options) *store.Store {
	t.Helper()
	s, err := at.Open(opts)
	ok(t, err)
	t.Cleanup(func() { ok(t, s.Close()) })
	return s
}

func lock(t testing.TB, s *store.Store) backend.Txn {
	t.Helper()
	txn, err := backend.Of(s).Lock(t.Context(), false)
	ok(t, err)
	return txn
}

func snapshot(t testing.TB, s *store.Store) backend.Snapshot {
	t.Helper()
	sn, err := backend.Of(s).Snapshot()
	ok(t, err)
	return sn
}

func diskBytes(t testing.TB, s *store.Store) int64 {
	t.Helper()
	n, err := s.DiskBytes()
	ok(t, err)
	return n
}

// contents maps each file under dir to its bytes.
func contents(t testing.TB, dir string) map[string]string {
	t.Helper()
	files := map[string]string{}
	ok(t, filepath.WalkDir(dir, func(path string, e fs.DirEntry, err error) error {
		if err != nil || e.IsDir() {
			return err
		}
		b, err := os.ReadFile(path)
		files[path] = string(b)
		return err
	}))
	return files
}

func ignore([]byte) error { return nil }
