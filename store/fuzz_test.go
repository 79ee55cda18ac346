package store

import (
	"errors"
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/ixstore/ixstore/codec"
)

var someObjects = objects{{id: 3, token: token{1}, tagged: true, pages: [codec.MaxParts]uint64{2: 7, 13: 1}}, {id: 900}}

func FuzzRecord(f *testing.F) {
	for format := range uint64(codec.FormatVersion) {
		r := &record{format: format + 1, generation: 5, objects: someObjects, files: []string{"MANIFEST-000001", "000005.sst"}}
		r.tables = []tableSpan{{name: "000005.sst", first: codec.Key{Object: 3, Part: 2}, last: codec.Key{Object: 3, Part: 13}}}
		f.Add(r.encode())
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		r, err := decodeRecord("record", b)
		if err != nil {
			if !errors.Is(err, ErrCorrupt) && !errors.Is(err, ErrNewerFormat) {
				t.Error(err)
			}
		} else if again, err := decodeRecord("record", r.encode()); err != nil || !reflect.DeepEqual(r, again) {
			t.Errorf("%+v came back as %+v, %v", r, again, err)
		}
	})
}

func FuzzHead(f *testing.F) {
	for format := range uint64(codec.FormatVersion) {
		b := (&head{format + 1, someObjects, []uint64{100, 0}, []byte("catalog")}).encode()
		f.Add(b[:len(b)-8])
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		h, err := decodeHead("head", appendChecksum(slices.Clone(b)))
		if err != nil {
			if !errors.Is(err, ErrCorrupt) && !errors.Is(err, ErrNewerFormat) {
				t.Error(err)
			}
		} else if again, err := decodeHead("head", h.encode()); err != nil || !reflect.DeepEqual(h, again) {
			t.Errorf("%+v came back as %+v, %v", h, again, err)
		}
	})
}

func FuzzIndexBlock(f *testing.F) {
	f.Add([]byte{1, 0, 0, 0, 0, 0, 0, 0, 8, 0, 0, 0, 20, 0, 0, 0})
	f.Fuzz(func(t *testing.T, b []byte) {
		if offsets, ok := decodeIndexBlock(b); ok && (!slices.IsSorted(offsets) || 4+4*len(offsets) != len(b)) {
			t.Errorf("offsets %v", offsets)
		}
	})
}

func FuzzNames(f *testing.F) {
	f.Add(chunkName(token{7}, pageStream, 3))
	f.Add(recordName(3, nil))
	f.Add(marker(1))
	chunk := regexp.MustCompile(`^objects/[0-9a-f]{32}/(pages|index)-[0-9]{6,}$`)
	record := regexp.MustCompile(`^[0-9]+-[0-9a-fA-F]{16}$`)
	f.Fuzz(func(t *testing.T, name string) {
		if _, ok := tokenOf(name); ok && !chunk.MatchString(name) {
			t.Errorf("%q passes for a chunk", name)
		}
		if _, ok := parseRecordName(name); ok && !record.MatchString(name) {
			t.Errorf("%q passes for a record", name)
		}
		version, _, err := cutMarker("", []byte(name))
		if err == nil && !strings.HasPrefix(name, fmt.Sprintf("ixstore format %d ", version)) {
			t.Errorf("%q passes for a marker", name)
		}
	})
}
