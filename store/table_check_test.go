package store_test

import (
	"encoding/binary"
	"os"
	"strings"
	"testing"

	"github.com/cockroachdb/pebble/v2/objstorage"
	"github.com/cockroachdb/pebble/v2/sstable"
	"github.com/cockroachdb/pebble/v2/sstable/colblk"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/test/storetest"
	"github.com/ixstore/ixstore/store"
)

// oldFooter ends a table in a footer of version 4, which has no checksum.
func oldFooter(table string, handles []byte) []byte {
	b := []byte(table)
	footer := b[len(b)-53:]
	footer[0] = 1
	copy(footer[1:], handles)
	footer[41] = 4
	return b
}

// foreignTable returns a sound table of a program that has its own key schema.
func foreignTable(t *testing.T) []byte {
	schema := colblk.DefaultKeySchema(sstable.DefaultComparer, 8)
	var out objstorage.MemObj
	w := sstable.NewWriter(&out, sstable.WriterOptions{TableFormat: sstable.TableFormatPebblev6, KeySchema: &schema})
	ok(t, w.Set([]byte("key"), nil))
	ok(t, w.Close())
	return out.Data()
}

func TestTablesThatPebbleCannotOpen(t *testing.T) {
	for name, spoil := range map[string]func(table string) []byte{
		"a foreign table":  func(string) []byte { return foreignTable(t) },
		"a garbled footer": func(table string) []byte { return oldFooter(table, []byte(strings.Repeat("\xff", 20))) },
		"a block of a petabyte": func(table string) []byte {
			return oldFooter(table, append(binary.AppendUvarint(binary.AppendUvarint(nil, 1<<64-1<<50), 1<<50), 0, 0))
		},
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			s := open(t, dir, true)
			ok(t, storetest.Update(s, 0, large))
			for file, data := range contents(t, dir) {
				if len(data) > 100<<10 {
					ok(t, os.WriteFile(file, spoil(data), 0o666))
				}
			}
			sn := snapshot(t, s)
			// A second reader must not wait for the first one's attempt.
			for range 2 {
				err := sn.Read(codec.Key{Object: 1, Part: codec.PartText}, ignore)
				if wantErr(t, err, store.ErrCorrupt); !strings.Contains(err.Error(), ".sst") {
					t.Errorf("the error names no file: %v", err)
				}
			}
			ok(t, sn.Close())
		})
	}
}
