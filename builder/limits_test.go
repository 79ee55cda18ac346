package builder_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/ixstore/ixstore/builder"
	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/backend"
	"github.com/ixstore/ixstore/internal/seam"
	"github.com/ixstore/ixstore/store"
)

func TestMetadataPastTheBudgetIsRefused(t *testing.T) {
	t.Parallel()
	st := newStore(t) // Of its 64 MiB, metadata may take about 7.
	w := newWriter(t, st, builder.Options{}, seam.Knobs{})
	defer w.Close()
	large := doc{"large", "text", strings.Repeat("1", 8<<20)}
	wantErr(t, w.Add(t.Context(), large.document()), nil, `"large"`, "more than the memory budget allows")
	ok(t, addAll(t.Context(), w, doc{"a", "text", "1"}))
	ok(t, w.Commit(t.Context()))
	check(t, st, doc{"a", "text", "1"})
}

// The writer remembers the last suffix of only so many names.
func TestVeryManyRepeatedNames(t *testing.T) {
	t.Parallel()
	const names = 1<<14 + 1
	var docs []doc
	for range 4 {
		for i := range names {
			docs = append(docs, doc{name: fmt.Sprint(i)})
		}
	}
	st := newStore(t)
	commit(t, st, builder.Options{}, seam.Knobs{}, docs...)
	got, err := contents(st)
	ok(t, err)
	if len(got) != len(docs) {
		t.Fatalf("the store has %d documents, want %d", len(got), len(docs))
	}
	for i := names; i < len(docs); i++ {
		want := fmt.Sprint(i%names, "#", i/names+1)
		if got[i].name != want {
			t.Fatalf("document %d is %q, want %q", i, got[i].name, want)
		}
	}
}

func TestWrongSizeInTheCatalog(t *testing.T) {
	t.Parallel()
	f, docs := fixture(t, builder.Options{})
	st := cloneOf(t, f)
	txn, err := backend.Of(st).Lock(t.Context(), false)
	ok(t, err)
	c := txn.Catalog()
	c.Segments[0].Bytes[codec.PartText]++
	ok(t, errors.Join(txn.Commit(c), txn.Close()))
	_, err = builder.Verify(t.Context(), st, builder.VerifyOptions{})
	wantErr(t, err, store.ErrCorrupt, "the sizes of its parts")
	verifyAndRepair(t, st, docs, codec.PartCatalog, false, "")
}

// Each of these documents fills the chunk of the writer that repairs.
func TestRepairUnderASmallerBudget(t *testing.T) {
	t.Parallel()
	text := strings.Repeat("abc", int(small.SortRows))[:small.SortRows-1]
	docs := []doc{{"a", text, ""}, {"b", text, ""}, {"c", text, ""}}
	st := newStore(t)
	w := newWriter(t, st, builder.Options{}, seam.Knobs{PageBits: small.PageBits})
	ok(t, addAll(t.Context(), w, docs...))
	ok(t, addAll(t.Context(), w, doc{"deleted", "x", ""})) // tamper needs dead rows.
	ok(t, w.Delete(t.Context(), "deleted"))
	ok(t, w.Commit(t.Context()))
	ok(t, w.Close())
	tamper(t, st, func(_ *codec.Layout, pages *pageSet) { pages[codec.PartBWT][0] = nil })
	verifyAndRepair(t, st, docs, codec.PartBWT, false, "")
}
