package query_test

import (
	"bytes"
	"fmt"
	"os"
	"regexp"
	"runtime/pprof"
	"strings"
	"testing"

	"github.com/ixstore/ixstore/builder"
	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/query"
	"github.com/ixstore/ixstore/store"
)

// These tests are about what the library costs the program that embeds it.

func TestStoresShareOneBudget(t *testing.T) {
	const bytes = 1 << 20
	shared, err := store.NewBudget(bytes)
	check(t, err)
	text := longText(60_000)
	var stores []*store.Store
	for i := range 30 {
		// The stores have objects of the same IDs, and texts of their own.
		st, err := store.Open("", store.Options{InMemory: true, Budget: shared})
		check(t, err)
		defer st.Close()
		put(t, st, "text", fmt.Sprintf("%s<%d>", text, i))
		stores = append(stores, st)
	}
	for i, st := range stores {
		own := fmt.Sprintf("<%d>", i)
		s, err := query.NewSearcher(st, query.Options{})
		check(t, err)
		if got, err := s.Extract(t.Context(), "text", 0, int64(len(text)+len(own))); string(got) != text+own {
			t.Fatalf("store %d has the wrong text, %v", i, err)
		}
	}
	if stats := stores[0].CacheStats(); stats.Bytes > bytes || stats.Bytes < bytes/2 || stores[0].Memory() != bytes {
		t.Errorf("30 stores hold %+v of a budget of %d", stats, stores[0].Memory())
	}
	var stacks strings.Builder
	check(t, pprof.Lookup("goroutine").WriteTo(&stacks, 1))
	if strings.Contains(stacks.String(), "periodicGranter") {
		t.Error("an idle store has a timer running")
	}
	for _, st := range stores[1:] {
		check(t, st.Close())
	}
	if left := stores[0].CacheStats().Bytes; left > bytes/4 {
		t.Errorf("closed stores leave %d bytes in the cache", left)
	}
	if _, err := store.Open("", store.Options{InMemory: true, Budget: shared, Memory: 1}); err == nil {
		t.Error("a store has two budgets")
	}
}

func TestStoreInMemoryLeavesNoFile(t *testing.T) {
	t.Chdir(t.TempDir())
	st, err := store.Open("notes.ix", store.Options{InMemory: true})
	check(t, err)
	defer st.Close()
	put(t, st, "river", "mississippi")
	if files, err := os.ReadDir("."); len(files) > 0 || err != nil {
		t.Errorf("it made %v, %v", files, err)
	}
	check(t, st.Backup(t.Context(), "copy.ix"))
	_, s := openSearcher(t, "copy.ix", 0, 0)
	if n, err := s.Count(t.Context(), []byte("ssi"), query.Match{}); n != 2 {
		t.Errorf("its backup counts %d, %v", n, err)
	}
}

func TestNoHugePageAdviceStaysOnTheHeap(t *testing.T) {
	if _, err := os.Stat("/proc/self/smaps"); err != nil || testing.Short() {
		t.Skip("it needs Linux, and is not short")
	}
	text := longText(3 << 20)
	f := storeOf(t, builder.Options{Alphabet: codec.DNA}, text)
	if hits := collect(t, f.Locate(t.Context(), []byte("GATTACA"), query.Match{Via: query.ViaIndex})); len(hits) != strings.Count(text, "GATTACA") {
		t.Errorf("%d hits", len(hits))
	}
	maps, err := os.ReadFile("/proc/self/smaps")
	check(t, err)
	// The flag hg marks a mapping that has been advised to use huge pages.
	if advised := regexp.MustCompile(`(?m)^VmFlags:.* hg\b.*$`).FindAll(maps, -1); len(advised) > 0 {
		t.Errorf("%s", bytes.Join(advised, []byte("\n")))
	}
}

func TestImportTellsStoresInMemoryApart(t *testing.T) {
	f := storeOf(t, builder.Options{})
	w, err := builder.NewWriter(t.Context(), f.store, builder.Options{})
	check(t, err)
	defer w.Close()
	for _, name := range []string{"a", "b"} {
		other, err := store.Open("", store.Options{InMemory: true})
		check(t, err)
		defer other.Close()
		put(t, other, name, "text")
		check(t, w.Import(t.Context(), other, ""))
	}
	if added := w.Summary().Added; added != 2 {
		t.Errorf("%d documents were imported", added)
	}
}
