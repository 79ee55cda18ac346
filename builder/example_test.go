package builder_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"strings"

	"github.com/ixstore/ixstore/builder"
	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/store"
)

func Example() {
	ctx := context.Background()
	dir, err := os.MkdirTemp("", "ixstore")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	st, err := store.Open(dir, store.Options{Create: true})
	if err != nil {
		log.Fatal(err)
	}
	defer st.Close()

	w, err := builder.NewWriter(ctx, st, builder.Options{
		Alphabet: codec.DNA,
		Warn:     func(err error) { fmt.Println(err) },
	})
	if err != nil {
		log.Fatal(err)
	}
	defer w.Close()
	for _, text := range []string{"GATTACA", "TTAGGG"} {
		if err := w.Add(ctx, builder.Document{Name: "read", Text: strings.NewReader(text)}); err != nil {
			log.Fatal(err)
		}
	}
	if err := w.Commit(ctx); err != nil {
		log.Fatal(err)
	}

	report, err := builder.Verify(ctx, st, builder.VerifyOptions{Deep: true})
	fmt.Println(report.Documents, "documents in", report.Segments, "segment; damage:", err)
	// Output:
	// document "read": the name is repeated, and becomes "read#2"
	// 2 documents in 1 segment; damage: <nil>
}
