package s3_test

import (
	"errors"
	"fmt"

	"github.com/ixstore/ixstore/store"
	_ "github.com/ixstore/ixstore/store/s3"
)

// A store is built in a directory and published with Backup. Its URL then
// opens like any other path, but only for reading.
func Example() {
	_, err := store.Open("s3://corpus/genomes", store.Options{Create: true})
	fmt.Println(errors.Is(err, store.ErrReadOnly))
	// Output: true
}
