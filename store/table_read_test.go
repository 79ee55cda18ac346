package store_test

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/backend"
	"github.com/ixstore/ixstore/internal/test/storetest"
	"github.com/ixstore/ixstore/store"
)

// The shapes give blocks of many pages and of one, an index of two levels, and blocks
// that are larger than a run.
func TestRunsGiveThePagesThatWereWritten(t *testing.T) {
	for _, shape := range []storetest.Shape{{Pages: 3000, Size: 100}, {Pages: 700, Size: 2501}, {Pages: 3, Size: 300 << 10}} {
		s := open(t, t.TempDir(), true)
		ok(t, storetest.Update(s, 0, shape))
		sn := snapshot(t, s)
		id := sn.Catalog().Segments[0].ID
		for _, count := range []uint64{1, 2, 7, 300} {
			for first := uint64(0); first < shape.Pages; first += count {
				key := codec.Key{Object: id, Part: codec.PartText, Page: first}
				end := min(first+count, shape.Pages)
				ok(t, backend.ReadRun(sn, key, int(end-first), func(page []byte) error {
					if !bytes.Equal(page, shape.Page(key)) {
						t.Fatalf("%+v: %v has the wrong bytes", shape, key)
					}
					key.Page++
					return nil
				}))
				if key.Page != end {
					t.Fatalf("%+v: the run from %d to %d ends at %d", shape, first, end, key.Page)
				}
			}
		}
		past := codec.Key{Object: id, Part: codec.PartText, Page: shape.Pages - 1}
		wantErr(t, backend.ReadRun(sn, past, 2, ignore), store.ErrCorrupt)
	}
}

func tablesIn(t *testing.T, dir string) []string {
	tables, err := filepath.Glob(filepath.Join(dir, "pages", "*.sst"))
	ok(t, err)
	if len(tables) < 3 {
		t.Fatalf("%s has only the tables %v", dir, tables)
	}
	return tables
}

// The two stores have the same history, and so tables of the same names, keys and pages.
func TestSoundTableOfAnotherStoreIsDamage(t *testing.T) {
	ours, theirs := t.TempDir(), t.TempDir()
	for _, dir := range []string{ours, theirs} {
		s := open(t, dir, true)
		ok(t, storetest.Update(s, 0, large))
		ok(t, s.Close())
	}
	for _, table := range tablesIn(t, ours) {
		intact, err := os.ReadFile(table)
		ok(t, err)
		foreign, err := os.ReadFile(filepath.Join(theirs, "pages", filepath.Base(table)))
		ok(t, err)
		ok(t, os.WriteFile(table, foreign, 0o666))
		_, err = storetest.CheckPath(storetest.OnDisk(ours))
		wantErr(t, err, store.ErrCorrupt)
		if !strings.Contains(err.Error(), table) || !strings.Contains(err.Error(), "another store") {
			t.Errorf("the error should name %s and the cause: %v", table, err)
		}
		ok(t, os.WriteFile(table, intact, 0o666))
	}
}

func TestTableThatShrinksUnderAReader(t *testing.T) {
	dir := t.TempDir()
	s := open(t, dir, true)
	ok(t, storetest.Update(s, 0, large))
	sn := snapshot(t, s)
	segment := sn.Catalog().Segments[0]
	ok(t, storetest.Check(sn, segment))
	for _, table := range tablesIn(t, dir) {
		ok(t, os.Truncate(table, 100))
	}
	err := storetest.CheckPage(sn, segment, codec.PartText, large.Pages-1)
	wantErr(t, err, store.ErrCorrupt)
	if !strings.Contains(err.Error(), ".sst") || !strings.Contains(err.Error(), "truncated") {
		t.Errorf("the error should name the table and the cause: %v", err)
	}
}

// FuzzTable puts any bytes in the place of a table. Each page is then right, or damage.
func FuzzTable(f *testing.F) {
	dir := f.TempDir()
	s := open(f, dir, true)
	ok(f, storetest.Update(s, 0, storetest.Shape{Pages: 3, Size: 900}))
	ok(f, s.Close())
	var table, intact string
	for file, data := range contents(f, dir) {
		if strings.HasSuffix(file, ".sst") && len(data) > len(intact) {
			table, intact = file, data
		}
	}
	f.Add([]byte(intact))
	f.Add([]byte(intact[1:]))
	f.Fuzz(func(t *testing.T, b []byte) {
		ok(t, os.WriteFile(table, b, 0o666))
		_, err := storetest.CheckPath(storetest.OnDisk(dir))
		if err != nil && !errors.Is(err, store.ErrCorrupt) {
			t.Error(err)
		}
	})
}
