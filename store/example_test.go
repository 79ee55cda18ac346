package store_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/ixstore/ixstore/store"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// A backup is a store of its own.
func ExampleStore_Backup() {
	dir, err := os.MkdirTemp("", "example")
	check(err)
	defer func() { check(os.RemoveAll(dir)) }()
	s, err := store.Open(filepath.Join(dir, "genomes.ix"), store.Options{Create: true})
	check(err)
	defer func() { check(s.Close()) }()

	dest := filepath.Join(dir, "backup.ix")
	_, err = store.Open(dest, store.Options{})
	fmt.Println(errors.Is(err, store.ErrNotFound))

	check(s.Backup(context.Background(), dest))
	backup, err := store.Open(dest, store.Options{})
	check(err)
	defer func() { check(backup.Close()) }()
	fmt.Println(filepath.Base(backup.Path()))
	// Output:
	// true
	// backup.ix
}
