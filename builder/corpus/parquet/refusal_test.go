package parquet_test

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/ixstore/ixstore/builder/corpus"
)

func TestEveryPageChecksumIsVerified(t *testing.T) {
	type row struct {
		Text  string `parquet:"text,dict"`
		Tag   string `parquet:"tag,dict"`
		Plain string `parquet:"plain,plain"`
	}
	var rows []row
	var values []string
	for i := range 4 {
		r := row{fmt.Sprint("text-", i), fmt.Sprint("tag-", i), fmt.Sprint("plain-", i)}
		rows = append(rows, r)
		values = append(values, r.Text, r.Tag, r.Plain)
	}
	for _, version := range []int{1, 2} {
		file := write(rows, parquet.DataPageVersion(version), parquet.MaxRowsPerRowGroup(2), parquet.DataPageStatistics(false))
		if docs, err := read(file, corpus.Options{}); err != nil || len(docs) != len(rows) {
			t.Fatalf("the intact file gave %q, %v", docs, err)
		}
		for _, value := range values {
			// In a page, a value comes after its length.
			at := bytes.Index(file, append([]byte{byte(len(value)), 0, 0, 0}, value...))
			if at < 0 {
				t.Fatalf("%s is not in the file", value)
			}
			changed := bytes.Clone(file)
			changed[at+4] ^= 1
			_, err := read(changed, corpus.Options{SkipBad: true})
			if err == nil || !strings.Contains(err.Error(), "checksum mismatch") {
				t.Errorf("pages of version %d, with %s changed: got %v", version, value, err)
			}
		}
	}
}

func TestEncryptionIsRefused(t *testing.T) {
	key := bytes.Repeat([]byte{7}, 16)
	rows := []story{{1, "one", 2}}
	encrypted := func(rows []story, footer bool) []byte {
		return write(rows, parquet.WithEncryption(&parquet.EncryptionConfig{FooterKey: key, EncryptedFooter: footer}))
	}
	// The library encrypts all columns, where other writers leave some plain.
	plainColumns := write(rows)
	copy(plainColumns, "PARE")
	copy(plainColumns[len(plainColumns)-4:], "PARE")
	for name, file := range map[string][]byte{
		"footer and columns": encrypted(rows, true),
		"columns alone":      encrypted(rows, false),
		"no rows":            encrypted(nil, true),
		"plain first column": plainColumns,
	} {
		_, err := read(file, corpus.Options{})
		if !errors.Is(err, errors.ErrUnsupported) || !strings.Contains(err.Error(), "encrypted") {
			t.Errorf("%s: got %v", name, err)
		}
	}
	for _, text := range []string{"PARE", "PARENT\n", "PARENTS\tAND\x00CHILDREN"} {
		if docs, err := read([]byte(text), corpus.Options{}); err != nil || len(docs) != 1 {
			t.Errorf("%q gave %q, %v", text, docs, err)
		}
	}
}
