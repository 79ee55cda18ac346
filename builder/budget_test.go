package builder_test

import (
	"strings"
	"testing"

	"github.com/ixstore/ixstore/builder"
	"github.com/ixstore/ixstore/store"
)

// A writer that sorts has fewer letters at a time when another holds the memory.
func TestWritersShareABudget(t *testing.T) {
	shared, err := store.NewBudget(32 << 20)
	if err != nil {
		t.Fatal(err)
	}
	text := strings.Repeat("some text ", 370_000) // Sorting it takes 26 MB.
	var sorted [2]int64
	for i := range sorted {
		st, err := store.Open("", store.Options{InMemory: true, Budget: shared})
		if err != nil {
			t.Fatal(err)
		}
		defer st.Close()
		w, err := builder.NewWriter(t.Context(), st, builder.Options{Progress: func(symbols int64) { sorted[i] += symbols }})
		if err != nil {
			t.Fatal(err)
		}
		defer w.Close()
		if err := w.Add(t.Context(), builder.Document{Name: "a", Text: strings.NewReader(text)}); err != nil {
			t.Fatal(err)
		}
	}
	if sorted[0] != 0 || sorted[1] < int64(len(text))/2 {
		t.Errorf("before any commit, the writers have had to sort %v letters", sorted)
	}
}
