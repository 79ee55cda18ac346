package parquet_test

import (
	"bytes"
	"context"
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

	"github.com/ixstore/ixstore/builder/corpus"
	_ "github.com/ixstore/ixstore/builder/corpus/parquet"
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

func TestValuesAndNesting(t *testing.T) {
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
	file := write([]row{
		{new("one"), 1.5, -1234, at, []author{{"a", []uint32{1, math.MaxUint32}}, {"b", nil}}, map[string]int32{"k": 2}},
		{At: at},
		{Body: new(""), Score: math.NaN(), At: at},
	}, parquet.MaxRowsPerRowGroup(2))
	want := []string{
		`stdin:1 one {"score":1.5,"price":-12.34,"at":"2020-01-02T03:04:05Z",` +
			`"authors":[{"name":"a","marks":[1,4294967295]},{"name":"b","marks":[]}],"counts":[{"key":"k","value":2}]}`,
		`stdin:3  {"score":null,"price":0.00,"at":"2020-01-02T03:04:05Z","authors":[],"counts":[]}`,
	}
	if got, err := read(file, corpus.Options{TextField: "body", SkipBad: true}); err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v\nwant %q", got, err, want)
	}
	for field, cause := range map[string]string{"body": `stdin:2: the field "body" is not a string but null`, "text": `it has "Body" "score"`} {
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
