package codec_test

import (
	"errors"
	"runtime"
	"strings"
	"testing"

	"github.com/ixstore/ixstore/codec"
)

// Each of these changes leaves a record that msgpack's own decoder takes.
func TestRecordsAreReadStrictly(t *testing.T) {
	intact := string(encoded(codec.EncodeCatalog(codec.Catalog{
		Generation: 7, Settings: fuzzed.Settings, NextObject: 3, Segments: []codec.Segment{fuzzed.Segment},
	})))
	change := func(from, to string) string {
		if !strings.Contains(intact, from) {
			t.Fatalf("the catalog has no %q", from)
		}
		return strings.Replace(intact, from, to, 1)
	}
	for name, b := range map[string]string{
		"overflow of 8 bits":   change("page_bits\x08", "page_bits\xcd\x01\x08"),
		"overflow of 32 bits":  change("sample\x08", "sample\xcf\x00\x00\x00\x01\x00\x00\x00\x08"),
		"a negative number":    change("generation\x07", "generation\xff"),
		"a wide negative":      change("generation\x07", "generation\xd0\x80"),
		"nil for a number":     change("generation\x07", "generation\xc0"),
		"nil for a flag":       change("one_way\xc2", "one_way\xc0"),
		"nil for the record":   "\x01\xc0",
		"an array for the map": "\x01\x90",
		"an unknown key":       change("segments", "segmentz"),
		"a repeated key":       change("\xa7one_way", "\xa7no_text"),
		"a missing key":        change("\x87\xaageneration\x07", "\x86"),
		"a short array":        change("\xa5bytes\x9c\x00", "\xa5bytes\x9b"),
		"a long array":         change("\xa5bytes\x9c", "\xa5bytes\x9d\x00"),
		"nil for an array":     change("\xa5bytes\x9c"+strings.Repeat("\x00", 12), "\xa5bytes\xc0"),
		"no extension":         change("\xaaextensions\x91\x82\xa6format\x00\xa5bytes\x90", "\xaaextensions\x90"),
		"no kind":              change("\xa5kinds\x91\x83\xa9unindexed\xc2\xaabwt_memory\x00\xaereverse_memory\x00", "\xa5kinds\x90"),
		"an old one unindexed": change("unindexed\xc2", "unindexed\xc3"),
		"a later segment":      change("\xa6format\x00", "\xa6format\x7f"),
		"too many parts":       change("\xa5bytes\x90", "\xa5bytes\x9d"+strings.Repeat("\x01", 13)),
		"keys out of order":    change("\xa7no_text\xc2\xa7one_way\xc2", "\xa7one_way\xc2\xa7no_text\xc2"),
	} {
		if c, err := codec.DecodeCatalog([]byte(b)); !errors.Is(err, codec.ErrCorrupt) {
			t.Errorf("%s gives %+v, %v", name, c, err)
		}
	}
}

func TestRecordsTakeMemoryInProportion(t *testing.T) {
	empty := string(encoded(codec.EncodeCatalog(codec.Catalog{})))
	// A million segments of one byte each.
	b := []byte(strings.TrimSuffix(empty, "\xc0\xaaextensions\xc0") + "\xdd\x00\x10\x00\x00" + strings.Repeat("\x80", 1<<20))
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, err := codec.DecodeCatalog(b)
	runtime.ReadMemStats(&after)
	if used := after.TotalAlloc - before.TotalAlloc; !errors.Is(err, codec.ErrCorrupt) || used > 16*uint64(len(b)) {
		t.Errorf("%d bytes take %d, and give %v", len(b), used, err)
	}
}
