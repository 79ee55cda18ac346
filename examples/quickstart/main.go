// Quickstart indexes the source of Go's net/http package, which comes with the
// toolchain, and searches it.
package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/ixstore/ixstore/builder"
	"github.com/ixstore/ixstore/builder/corpus"
	"github.com/ixstore/ixstore/query"
	"github.com/ixstore/ixstore/store"
)

func main() {
	if err := run(context.Background()); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context) error {
	root, err := exec.Command("go", "env", "GOROOT").Output()
	if err != nil {
		return fmt.Errorf("finding Go's source: %w", err)
	}
	dir, err := os.MkdirTemp("", "quickstart")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	st, err := store.Open(dir, store.Options{Create: true})
	if err != nil {
		return err
	}
	defer st.Close()

	source, start := filepath.Join(strings.TrimSpace(string(root)), "src", "net", "http"), time.Now()
	if err := add(ctx, st, source); err != nil {
		return err
	}
	s, err := query.NewSearcher(st, query.Options{})
	if err != nil {
		return err
	}
	defer s.Close()
	info := s.Info()
	fmt.Printf("Indexed %d files, %d bytes, in %v.\n", info.Documents, info.Symbols, time.Since(start).Round(time.Millisecond))

	for _, search := range []struct {
		title, pattern string
		match          query.Match
	}{
		{"exactly", "ListenAndServe", query.Match{}},
		{"within two edits", "StatusTeepott", query.Match{Edits: 2}},
		{"as a regular expression", `func \(\w+ \*Server\) Serve\w*`, query.Match{Regex: true}},
	} {
		fmt.Printf("\n%s, %s: ", search.pattern, search.title)
		if err := show(ctx, s, []byte(search.pattern), search.match); err != nil {
			return err
		}
	}
	return nil
}

func add(ctx context.Context, st *store.Store, source string) error {
	files, err := corpus.Open([]string{source}, corpus.Options{Format: corpus.Text, Include: []string{"*.go"}})
	if err != nil {
		return err
	}
	defer files.Close()
	w, err := builder.NewWriter(ctx, st, builder.Options{})
	if err != nil {
		return err
	}
	defer w.Close()
	for doc, err := range files.Documents(ctx) {
		if err == nil {
			err = w.Add(ctx, builder.Document(doc))
		}
		if err != nil {
			return err
		}
	}
	return w.Commit(ctx)
}

// show prints a pattern's count and three of its hits.
func show(ctx context.Context, searcher *query.Searcher, pattern []byte, m query.Match) error {
	// On a snapshot, the count, the hits and their text all come from one commit.
	s, err := searcher.Snapshot()
	if err != nil {
		return err
	}
	defer s.Close()
	n, err := s.Count(ctx, pattern, m)
	if err != nil {
		return err
	}
	fmt.Println(n, "hits")
	m.Limit = 3
	for hit, err := range s.Locate(ctx, pattern, m) {
		if err != nil {
			return err
		}
		text, err := s.Extract(ctx, hit.Document, hit.Start, hit.End)
		if err != nil {
			return err
		}
		fmt.Printf("  %s at %d: %q\n", filepath.Base(hit.Document), hit.Start, text)
	}
	return nil
}
