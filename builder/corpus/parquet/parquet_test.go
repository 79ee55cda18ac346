package parquet_test

import (
	"bytes"
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/ixstore/ixstore/builder/corpus"
	_ "github.com/ixstore/ixstore/builder/corpus/parquet"
	"github.com/ixstore/ixstore/codec"
)

func write[T any](rows []T, options ...parquet.WriterOption) []byte {
	var file bytes.Buffer
	if err := parquet.Write(&file, rows, options...); err != nil {
		log.Fatal(err)
	}
	return file.Bytes()
}

func read(file []byte, opts corpus.Options) (docs []string, err error) {
	opts.Stdin = bytes.NewReader(file)
	r, err := corpus.Open([]string{"-"}, opts)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	if _, err := r.Alphabet(context.Background()); err != nil {
		return nil, err
	}
	for doc, err := range r.Documents(context.Background()) {
		if err != nil {
			return docs, err
		}
		text, err := io.ReadAll(doc.Text)
		if err != nil {
			return docs, err
		}
		if doc.Metadata != nil && !json.Valid(doc.Metadata) {
			return docs, fmt.Errorf("invalid metadata %q", doc.Metadata)
		}
		docs = append(docs, fmt.Sprintf("%s %s %s", doc.Name, text, doc.Metadata))
	}
	return docs, nil
}

type story struct {
	ID   int64  `parquet:"id"`
	Text string `parquet:"text"`
	Year int32  `parquet:"year"`
}

func Example() {
	type row struct {
		ID   string `parquet:"id"`
		Text string `parquet:"text"`
		Year int32  `parquet:"year"`
	}
	var file bytes.Buffer
	if err := parquet.Write(&file, []row{{"tale", "once upon a time", 1812}}); err != nil {
		log.Fatal(err)
	}

	// With the blank import of this package, corpus reads Parquet like any format.
	r, err := corpus.Open([]string{"-"}, corpus.Options{Stdin: &file})
	if err != nil {
		log.Fatal(err)
	}
	defer r.Close()
	for doc, err := range r.Documents(context.Background()) {
		if err != nil {
			log.Fatal(err)
		}
		text, err := io.ReadAll(doc.Text)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s: %s %s\n", doc.Name, text, doc.Metadata)
	}
	// Output: tale: once upon a time {"year":1812}
}

func nested() []byte {
	type author struct {
		Name  string   `parquet:"name"`
		Marks []uint32 `parquet:"marks,list"`
	}
	type row struct {
		Body    *string          `parquet:"Body,optional,zstd"`
		Score   float64          `parquet:"score"`
		Price   int64            `parquet:"price,decimal(2:10)"`
		At      time.Time        `parquet:"at,timestamp(millisecond)"`
		Authors []author         `parquet:"authors,list"`
		Counts  map[string]int32 `parquet:"counts"`
	}
	at := time.Date(2020, 1, 2, 3, 4, 5, 0, time.UTC)
	return write([]row{
		{new("one"), 1.5, -1234, at, []author{{"a", []uint32{1, math.MaxUint32}}, {"b", nil}}, map[string]int32{"k": 2}},
		{At: at},
		{Body: new(""), Score: math.NaN(), At: at},
	}, parquet.MaxRowsPerRowGroup(2))
}

func TestValuesAndNesting(t *testing.T) {
	file := nested()
	want := []string{
		`stdin:1 one {"score":1.5,"price":-12.34,"at":"2020-01-02T03:04:05Z",` +
			`"authors":[{"name":"a","marks":[1,4294967295]},{"name":"b","marks":[]}],"counts":[{"key":"k","value":2}]}`,
		`stdin:3  {"score":null,"price":0.00,"at":"2020-01-02T03:04:05Z","authors":[],"counts":[]}`,
	}
	if got, err := read(file, corpus.Options{TextField: "body"}); err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v\nwant %q", got, err, want)
	}
	for field, cause := range map[string]string{"score": `stdin:1: the field "score" is not a string but 1.5`, "text": `it has "Body" "score"`} {
		if _, err := read(file, corpus.Options{TextField: field}); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want %q", err, cause)
		}
	}
}

func TestManyPages(t *testing.T) {
	var rows []story
	var want []string
	for i := range 20_000 {
		rows = append(rows, story{int64(i), fmt.Sprint("text ", i*i), 1})
		want = append(want, fmt.Sprintf(`%d text %d {"year":1}`, i, i*i))
	}
	if got, err := read(write(rows, parquet.PageBufferSize(4096), parquet.MaxRowsPerRowGroup(7000)), corpus.Options{}); err != nil || !slices.Equal(got, want) {
		t.Errorf("%d documents, %v", len(got), err)
	}
}

func TestPageLimit(t *testing.T) {
	file := write([]story{{Text: strings.Repeat("x", 2<<20)}}, parquet.Compression(&parquet.Zstd))
	if _, err := read(file, corpus.Options{Memory: 8 << 20}); !errors.Is(err, corpus.ErrLimit) {
		t.Error(err)
	}
}

func TestDamage(t *testing.T) {
	file := write([]story{{1, "one", 2}, {3, "two", 4}})
	opts := corpus.Options{Format: corpus.Parquet, Memory: 1}
	for i := range file {
		if _, err := read(file[:i], opts); err == nil || !strings.HasPrefix(err.Error(), "stdin") {
			t.Errorf("cut to %d bytes: %v", i, err)
		}
		flipped := bytes.Clone(file)
		flipped[i] ^= 0x55
		if _, err := read(flipped, opts); err != nil && !strings.HasPrefix(err.Error(), "stdin") {
			t.Errorf("byte %d changed: %v", i, err)
		}
	}
}

func withFooter(footer []byte) []byte {
	return slices.Concat([]byte("PAR1\x00"), footer, binary.LittleEndian.AppendUint32(nil, uint32(len(footer))), []byte("PAR1"))
}

// The library would overflow its stack on the first two, and ask for 80 GB for the third.
func TestDeepNesting(t *testing.T) {
	if testing.Short() {
		t.Skip("the files are large")
	}
	structs := bytes.Repeat([]byte{0xfc}, 10<<20)
	page := write([]struct {
		Text string `parquet:"text"`
	}{{strings.Repeat("x", len(structs))}})
	copy(page[6:], structs) // after the page's type
	group := format.SchemaElement{Name: "g"}
	group.NumChildren.V, group.NumChildren.Valid = 1, true
	chain, err := thrift.Marshal(new(thrift.CompactProtocol), &format.FileMetaData{Schema: slices.Repeat([]format.SchemaElement{group}, 100_000)})
	if err != nil {
		t.Fatal(err)
	}
	for cause, file := range map[string][]byte{
		"footer: it is nested": withFooter(structs), "byte 4: it is nested": page, "footer is over the limit": withFooter(chain),
		"encrypted": []byte("PARE\x2f\x00\x00\x00........PARE"),
	} {
		if _, err := read(file, corpus.Options{}); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want %q", err, cause)
		}
	}
}

func FuzzParquet(f *testing.F) {
	type repeats struct {
		Body string   `parquet:"body,dict"`
		Tags []string `parquet:"tags"`
		ID   [16]byte `parquet:"id,uuid"`
	}
	f.Add(nested())
	f.Add(write([]repeats{{Body: "a", Tags: []string{"b", "c"}}, {Body: "a"}}, parquet.DataPageVersion(1)))
	f.Add(write([]repeats{{Body: "a"}}, parquet.Compression(&parquet.Snappy)))
	f.Fuzz(func(t *testing.T, file []byte) {
		opts := corpus.Options{Format: corpus.Parquet, Alphabet: codec.Bytes, TextField: "body", SkipBad: true, Memory: 1}
		if _, err := read(file, opts); err != nil && !strings.HasPrefix(err.Error(), "stdin") {
			t.Fatal(err)
		}
	})
}
