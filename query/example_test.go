package query_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/ixstore/ixstore/builder"
	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/query"
	"github.com/ixstore/ixstore/store"
)

func must(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// exampleSearcher returns a searcher of one DNA document, and what removes it.
func exampleSearcher(text string) (*query.Searcher, func()) {
	st, err := store.Open("example", store.Options{InMemory: true})
	must(err)
	ctx := context.Background()
	w, err := builder.NewWriter(ctx, st, builder.Options{Alphabet: codec.DNA})
	must(err)
	must(w.Add(ctx, builder.Document{Name: "chr1", Text: strings.NewReader(text)}))
	must(w.Commit(ctx))
	must(w.Close())
	s, err := query.NewSearcher(st, query.Options{})
	must(err)
	return s, func() {
		must(s.Close())
		must(st.Close())
	}
}

func ExampleSearcher_Locate() {
	s, done := exampleSearcher("CCGATTACAGGTGTTATCAA")
	defer done()
	for hit, err := range s.Locate(context.Background(), []byte("GATTACA"), query.Match{Mismatches: 1, Strand: query.Both}) {
		must(err)
		fmt.Println(hit.Document, hit.Start, hit.End, hit.Distance, hit.Reverse)
	}
	// Output:
	// chr1 2 9 0 false
	// chr1 11 18 1 true
}

func ExampleSnapshot() {
	s, done := exampleSearcher("CCGATTACAGG")
	defer done()
	ctx := context.Background()
	snapshot, err := s.Snapshot()
	must(err)
	defer snapshot.Close()
	for hit, err := range snapshot.Locate(ctx, []byte("GATTTCA"), query.Match{Mismatches: 1}) {
		must(err)
		// A Refresh meanwhile would not change what this returns.
		text, err := snapshot.Extract(ctx, hit.Document, hit.Start, hit.End)
		must(err)
		fmt.Printf("%s\n", text)
	}
	// Output: GATTACA
}

func ExampleCursor() {
	s, done := exampleSearcher("GATTACATTAG")
	defer done()
	c, err := s.Cursor()
	must(err)
	defer c.Close()
	c, err = c.Extend(query.Left, []byte("TTA")...)
	must(err)
	following, err := c.Extensions(query.Right)
	must(err)
	for _, e := range following {
		fmt.Printf("%s %d\n", e.Cursor.Word(), e.Cursor.Count())
	}
	// Output:
	// TTAC 1
	// TTAG 1
}

func ExampleScanner() {
	s, err := query.NewScanner(codec.Bytes, [][]byte{[]byte("color")}, query.Match{Edits: 1, IgnoreCase: true})
	must(err)
	for hit, err := range s.Locate(context.Background(), "note", strings.NewReader("Colour, or color?")) {
		must(err)
		fmt.Println(hit.Start, hit.End, hit.Distance)
	}
	// Output:
	// 0 4 1
	// 11 16 0
}
