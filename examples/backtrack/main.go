// Backtrack lists the palindromes in a store. It is a search of its own on the
// Cursor: a word grows outward, by the same letter on both sides.
//
//	go run ./examples/backtrack -min 7 notes.ix
package main

import (
	"flag"
	"fmt"
	"io"
	"log"
	"os"

	"github.com/ixstore/ixstore/query"
	"github.com/ixstore/ixstore/store"
)

func main() {
	least, most := flag.Int("min", 7, "the least length"), flag.Int("max", 100, "the greatest length")
	if flag.Parse(); flag.NArg() != 1 {
		log.Fatal("usage: backtrack [-min N] [-max N] STORE")
	}
	st, err := store.Open(flag.Arg(0), store.Options{})
	if err != nil {
		log.Fatal(err)
	}
	s, err := query.NewSearcher(st, query.Options{})
	if err == nil {
		err = palindromes{os.Stdout, *least, *most}.list(s)
	}
	if err != nil {
		log.Fatal(err)
	}
}

type palindromes struct {
	out         io.Writer
	least, most int
}

func (p palindromes) list(s *query.Searcher) error {
	// The snapshot holds the commit for all the cursors, and gives it up at the end.
	snapshot, err := s.Snapshot()
	if err != nil {
		return err
	}
	defer snapshot.Close()
	empty, err := snapshot.Cursor()
	if err != nil {
		return err
	}
	letters, err := empty.Extensions(query.Right)
	if err != nil {
		return err
	}
	for _, middle := range letters {
		if err := p.grow(middle.Cursor); err != nil {
			return err
		}
	}
	return p.grow(empty)
}

// grow prints a palindrome and all that have it in their middle. There is nothing
// to undo on the way back, because a step leaves its cursor as it was.
func (p palindromes) grow(word query.Cursor) error {
	if word.Count() == 0 || word.Len() > p.most {
		return nil
	}
	if word.Len() >= p.least {
		fmt.Fprintf(p.out, "%q\t%d\n", word.Word(), word.Count())
	}
	before, err := word.Extensions(query.Left)
	if err != nil {
		return err
	}
	for _, left := range before {
		longer, err := left.Cursor.Extend(query.Right, left.Letter)
		if err == nil {
			err = p.grow(longer)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
