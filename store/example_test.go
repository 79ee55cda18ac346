package store_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/store"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// A snapshot keeps its commit while a writer makes the next. Most programs
// leave Lock and Snapshot to the packages builder and query.
func Example() {
	dir, err := os.MkdirTemp("", "example")
	check(err)
	defer func() { check(os.RemoveAll(dir)) }()
	s, err := store.Open(dir, store.Options{Create: true})
	check(err)
	defer func() { check(s.Close()) }()
	before, err := s.Snapshot()
	check(err)

	txn, err := s.Lock(context.Background(), false)
	check(err)
	id := txn.NewObject()
	w := txn.Stage(id, codec.PartText)
	check(w.Append([]byte("mississippi")))
	check(w.Close())
	c := txn.Catalog()
	c.Settings = codec.Settings{Alphabet: codec.Bytes, SampleRate: 32, PageBits: 15}
	c.Segments = append(c.Segments, codec.Segment{ID: id, Rows: 12, Pieces: 1})
	check(txn.Commit(c))
	check(txn.Close())

	after, err := s.Snapshot()
	check(err)
	fmt.Println(len(before.Catalog().Segments), len(after.Catalog().Segments))
	check(after.Read(codec.Key{Object: id, Part: codec.PartText}, func(page []byte) error {
		fmt.Printf("%s\n", page)
		return nil
	}))
	// Output:
	// 0 1
	// mississippi
}
