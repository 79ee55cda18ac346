// Overlap says which parts of a passage occur in a store, and where.
//
//	go run ./examples/overlap -min 40 notes.ix < essay.txt
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"log"
	"os"

	"github.com/ixstore/ixstore/query"
	"github.com/ixstore/ixstore/store"
)

func main() {
	least := flag.Int("min", 40, "the least length of a part, in bytes")
	if flag.Parse(); flag.NArg() != 1 {
		log.Fatal("usage: overlap [-min N] STORE < PASSAGE")
	}
	st, err := store.Open(flag.Arg(0), store.Options{})
	if err != nil {
		log.Fatal(err)
	}
	passage, err := io.ReadAll(os.Stdin)
	if err != nil {
		log.Fatal(err)
	}
	s, err := query.NewSearcher(st, query.Options{})
	if err == nil {
		err = report(context.Background(), os.Stdout, s, passage, *least)
	}
	if err != nil {
		log.Fatal(err)
	}
}

func report(ctx context.Context, out io.Writer, s *query.Searcher, passage []byte, least int) error {
	covered, end := 0, 0
	for m, err := range s.MaximalMatches(ctx, [][]byte{passage}, query.MaximalOptions{MinLen: least, MaxHits: 1}) {
		if err != nil {
			return err
		}
		fmt.Fprintf(out, "%.60q occurs %d times, as in %q at %d\n", passage[m.Start:m.End], m.Count, m.Hits[0].Document, m.Hits[0].Start)
		covered, end = covered+m.End-max(m.Start, end), m.End
	}
	fmt.Fprintf(out, "%d of %d bytes occur in the store\n", covered, len(passage))
	return nil
}
