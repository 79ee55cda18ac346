// Package sample makes small stores for the tests of the examples.
package sample

import (
	"fmt"
	"strings"
	"testing"

	"github.com/ixstore/ixstore/builder"
	"github.com/ixstore/ixstore/query"
	"github.com/ixstore/ixstore/store"
)

// Store returns a store of some texts, named 0, 1 and so on, and its searcher.
func Store(t *testing.T, texts ...string) (*store.Store, *query.Searcher) {
	t.Helper()
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	st, err := store.Open(t.Name(), store.Options{InMemory: true})
	check(err)
	t.Cleanup(func() { check(st.Close()) })
	w, err := builder.NewWriter(t.Context(), st, builder.Options{})
	check(err)
	for i, text := range texts {
		check(w.Add(t.Context(), builder.Document{Name: fmt.Sprint(i), Text: strings.NewReader(text)}))
	}
	check(w.Commit(t.Context()))
	check(w.Close())
	s, err := query.NewSearcher(st, query.Options{})
	check(err)
	t.Cleanup(func() { check(s.Close()) })
	return st, s
}
