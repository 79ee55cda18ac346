package parquet_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/ixstore/ixstore/builder/corpus"
)

// edited changes a file's footer, to get what the library does not write.
func edited(t *testing.T, file []byte, edit func(*format.FileMetaData)) []byte {
	t.Helper()
	f, err := parquet.OpenFile(bytes.NewReader(file), int64(len(file)))
	if err != nil {
		t.Fatal(err)
	}
	edit(f.Metadata())
	footer, err := thrift.Marshal(new(thrift.CompactProtocol), f.Metadata())
	if err != nil {
		t.Fatal(err)
	}
	pages := file[:len(file)-8-int(binary.LittleEndian.Uint32(file[len(file)-8:]))]
	return slices.Concat(pages, footer, binary.LittleEndian.AppendUint32(nil, uint32(len(footer))), []byte("PAR1"))
}

func field(m *format.FileMetaData, name string) *format.SchemaElement {
	return &m.Schema[slices.IndexFunc(m.Schema, func(e format.SchemaElement) bool { return e.Name == name })]
}

func convert(e *format.SchemaElement, to deprecated.ConvertedType) {
	e.LogicalType.Value, e.ConvertedType.V, e.ConvertedType.Valid = nil, to, true
}

func wantRow(t *testing.T, file []byte, want string) {
	t.Helper()
	if got, err := read(file, corpus.Options{}); err != nil || !slices.Equal(got, []string{want}) {
		t.Errorf("got %q, %v\nwant %q", got, err, want)
	}
}

func TestAnnotatedValues(t *testing.T) {
	type row struct {
		Text   [2]byte   `parquet:"text"`
		Halves [][2]byte `parquet:"halves"`
		Span   [12]byte  `parquet:"span"`
		Clock  int32     `parquet:"clock"`
	}
	file := write([]row{{[2]byte{'a', 0xff}, [][2]byte{{0, 0xbe}, {0xff, 0x7b}, {0, 2}, {0, 0x7c}}, [12]byte{0: 1, 4: 2, 8: 3}, 3_723_500}})
	wantRow(t, edited(t, file, func(m *format.FileMetaData) {
		field(m, "halves").LogicalType.Value = new(format.Float16Type)
		convert(field(m, "span"), deprecated.Interval)
		convert(field(m, "clock"), deprecated.TimeMillis)
	}), "stdin:1 a\xff "+`{"halves":[-1.5,65504,0.000030517578,null],"span":{"months":1,"days":2,"milliseconds":3},"clock":"01:02:03.5Z"}`)
}

func TestOlderListsAndMaps(t *testing.T) {
	type one struct {
		N int32 `parquet:"n"`
	}
	type many struct {
		N []int32 `parquet:"n"`
	}
	type pair struct {
		Key   int32 `parquet:"key"`
		Value int32 `parquet:"value"`
	}
	var row struct {
		Text  string `parquet:"text"`
		Plain struct {
			List []one `parquet:"list"`
		} `parquet:"plain"`
		A struct {
			Items []many `parquet:"items"`
		} `parquet:"a"`
		B struct {
			Items []one `parquet:"b_tuple"`
		} `parquet:"b"`
		C struct {
			Items []one `parquet:"other_tuple"`
		} `parquet:"c"`
		D struct {
			Items []pair `parquet:"map"`
		} `parquet:"d"`
	}
	row.Text, row.Plain.List, row.A.Items = "x", []one{{1}}, []many{{[]int32{2}}}
	row.B.Items, row.C.Items, row.D.Items = []one{{3}}, []one{{4}}, []pair{{5, 6}}
	wantRow(t, edited(t, writeOne(row), func(m *format.FileMetaData) {
		for _, list := range []string{"a", "b", "c"} {
			convert(field(m, list), deprecated.List)
		}
		convert(field(m, "d"), deprecated.MapKeyValue)
	}), `stdin:1 x {"plain":{"list":[{"n":1}]},"a":[{"n":[2]}],"b":[{"n":3}],"c":[4],"d":[{"key":5,"value":6}]}`)
}

func writeOne[T any](row T) []byte { return write([]T{row}) }

func TestSoundFilesThatCannotBeRead(t *testing.T) {
	file := write([]story{{1, "one", 2}, {3, "two", 4}}, parquet.MaxRowsPerRowGroup(1))
	for cause, edit := range map[string]func(*format.ColumnChunk){
		"another file":          func(c *format.ColumnChunk) { c.FilePath = "part-0.parquet" },
		"LZO":                   func(c *format.ColumnChunk) { c.MetaData.Codec = format.LZO },
		"differ in compression": func(c *format.ColumnChunk) { c.MetaData.Codec = format.Snappy },
		"encrypted":             func(c *format.ColumnChunk) { c.CryptoMetadata.Value = new(format.EncryptionWithFooterKey) },
	} {
		_, err := read(edited(t, file, func(m *format.FileMetaData) { edit(&m.RowGroups[1].Columns[1]) }), corpus.Options{})
		if !errors.Is(err, errors.ErrUnsupported) || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want %q", err, cause)
		}
	}
}
