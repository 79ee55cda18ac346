package builder_test

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/ixstore/ixstore/builder"
	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/part"
	"github.com/ixstore/ixstore/internal/seam"
	"github.com/ixstore/ixstore/internal/segment"
	"github.com/ixstore/ixstore/internal/test/oracle"
	"github.com/ixstore/ixstore/store"
)

// pagesOf returns the encoded pages of all segments.
func pagesOf(t *testing.T, st *store.Store) (pages []string) {
	t.Helper()
	ok(t, reading(st, func(set *segment.Set) error {
		for _, s := range set.Segments {
			for _, spec := range part.All {
				for number := range spec.Pages(s.Layout) {
					ok(t, s.Raw(spec.ID, number, func(page []byte) error {
						pages = append(pages, string(page))
						return nil
					}))
				}
			}
		}
		return nil
	}))
	return pages
}

// The chunks are large enough for several threads to sort, and for reading to go on beside a sort. The
// letters are sorted as packed DNA, in place, and packed with nine bits, which leaves no room to read ahead.
func TestThreadsChangeNoByteOfAStore(t *testing.T) {
	knobs := seam.Knobs{PageBits: 10, SortRows: 400_000, HostBytes: 1 << 20}
	for _, letters := range []string{"ACGTNacgt", oracle.AllBytes()[32:127], oracle.AllBytes()} {
		r := oracle.Rand(uint64(len(letters)))
		var docs []doc
		for size := 0; size < 1_000_000; size += len(docs[len(docs)-1].text) {
			text := string(oracle.Text(r, letters, []int{20, 3000, 300_000}[r.IntN(3)]))
			docs = append(docs, doc{fmt.Sprint("d", len(docs)), text, fmt.Sprint(len(docs))})
		}
		var want [2][]string
		for _, threads := range []int{1, 5} {
			st, opts := newStore(t), builder.Options{Threads: threads}
			if len(letters) < 10 {
				opts.Alphabet = codec.DNA
			}
			commit(t, st, opts, knobs, docs...)
			added := pagesOf(t, st)
			w := newWriter(t, st, opts, knobs)
			ok(t, w.Delete(t.Context(), "d1"))
			ok(t, w.Compact(t.Context()))
			ok(t, w.Close())
			if threads == 1 {
				want = [2][]string{added, pagesOf(t, st)}
				continue
			}
			if !slices.Equal(added, want[0]) || !slices.Equal(pagesOf(t, st), want[1]) {
				t.Errorf("%d letters: the pages differ from those of one thread", len(letters))
			}
			_, err := builder.Verify(t.Context(), st, builder.VerifyOptions{Deep: true, Threads: threads})
			ok(t, err)
			if got, err := contents(st); err != nil || !slices.Equal(got, slices.Delete(slices.Clone(docs), 1, 2)) {
				t.Errorf("%d letters: the documents differ; %v", len(letters), err)
			}
		}
	}
}

// The second document starts a sort in the background, which may outlive the call and its context.
func TestASortInTheBackgroundOutlivesItsCall(t *testing.T) {
	docs := []doc{{"a", strings.Repeat("GATTACA", 57_000), ""}, {"b", strings.Repeat("TC", 1000), ""}}
	for _, commits := range []bool{true, false} {
		st := newStore(t)
		w := newWriter(t, st, builder.Options{Threads: 2}, seam.Knobs{PageBits: 10, SortRows: 400_000})
		ctx, cancel := context.WithCancel(t.Context())
		ok(t, addAll(ctx, w, docs...))
		cancel()
		var want []doc
		if commits {
			ok(t, w.Commit(t.Context()))
			want = docs
		}
		ok(t, w.Close())
		if got, err := contents(st); err != nil || !slices.Equal(got, want) {
			t.Errorf("with a commit %v: %d documents; %v", commits, len(got), err)
		}
	}
}

func TestCompactingMoreSegmentsThanOneMergeTakes(t *testing.T) {
	st, docs := newStore(t), randomDocs(oracle.Rand(3), "d", 1500, 400)
	commit(t, st, builder.Options{}, small, docs...)
	before := catalogOf(t, st)
	var reported, symbols int64
	for _, s := range before.Segments {
		symbols += int64(s.Symbols)
	}
	w := newWriter(t, st, builder.Options{Progress: func(n int64) { reported += n }}, small)
	ok(t, w.Compact(t.Context()))
	ok(t, w.Close())
	after := catalogOf(t, st)
	if len(after.Segments) != 1 || after.Generation < before.Generation+2 || reported != symbols {
		t.Errorf("%d segments became %d in %d commits, and %d of %d symbols were reported",
			len(before.Segments), len(after.Segments), after.Generation-before.Generation, reported, symbols)
	}
	if got, err := contents(st); err != nil || !slices.Equal(got, docs) {
		t.Errorf("the documents differ; %v", err)
	}
}
