package query_test

import (
	"fmt"
	"path/filepath"
	"slices"
	"testing"

	"github.com/ixstore/ixstore/builder"
	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/seam"
	"github.com/ixstore/ixstore/internal/test/oracle"
	"github.com/ixstore/ixstore/query"
	"github.com/ixstore/ixstore/store"
)

// crowdedStore returns a store of thousands of pages, of which its budget holds a part.
// Its text has repeats, so that patterns have many seeds and rows.
func crowdedStore(t *testing.T, seed uint64, alphabet codec.Alphabet, letters string, memory int64) *fixture {
	r := oracle.Rand(seed)
	f := &fixture{alphabet: alphabet, letters: letters}
	path := filepath.Join(t.TempDir(), "store")
	st, err := store.Open(path, store.Options{Create: true})
	check(t, err)
	opts := seam.WithKnobs(builder.Options{Alphabet: alphabet, SampleRate: 8}, seam.Knobs{PageBits: 6})
	w, err := builder.NewWriter(t.Context(), st, opts)
	check(t, err)
	text := make([]byte, 3000)
	for i := range text {
		text[i] = letters[r.IntN(len(letters))]
	}
	for i := range 24 {
		text = slices.Clone(text)
		for range 100 {
			text[r.IntN(len(text))] = letters[r.IntN(len(letters))]
		}
		f.add(t, w, fmt.Sprint("doc", i), text)
		if i == 20 {
			check(t, w.Commit(t.Context()))
		}
	}
	check(t, w.Delete(t.Context(), f.docs[3].name))
	f.docs = slices.Delete(f.docs, 3, 4)
	check(t, w.Commit(t.Context()))
	check(t, w.Close())
	check(t, st.Close())
	f.open(t, path, memory, 3)
	return f
}

// So many patterns share their bands among threads, overflow them, fill the table of
// seeds, and have their text clipped.
func TestManyPatternsInAStoreThatDoesNotFit(t *testing.T) {
	for seed, c := range []struct {
		alphabet codec.Alphabet
		letters  string
		memory   int64
	}{
		{codec.DNA, "ACGTACGTACGTACGTACGTACGTACGTACGTN", 640 << 10},
		{codec.DNA, "ACGT", 96 << 10},
		{codec.Protein, "ACDEFGHIKLMNPQRSTVWYacd", 2 << 20},
	} {
		t.Run(fmt.Sprint(c.alphabet, c.memory), func(t *testing.T) {
			t.Parallel()
			f := crowdedStore(t, uint64(seed), c.alphabet, c.letters, c.memory)
			r := oracle.Rand(uint64(seed))
			distinct := make([][]byte, 12)
			for i := range distinct {
				text := f.docs[r.IntN(len(f.docs))].added
				distinct[i] = text[r.IntN(len(text)-50):][:20+r.IntN(30)]
			}
			f.agreeOverAndOver(t, distinct, 300, query.Match{Strand: f.strand(r)})
			if testing.Short() && c.alphabet != codec.DNA {
				return
			}
			f.agreeOverAndOver(t, distinct, 50, query.Match{Strand: f.strand(r), Mismatches: 2})
			f.agreeOverAndOver(t, distinct[:3], 20, query.Match{Edits: 2})
			if stats := f.store.CacheStats(); stats.Capacity != c.memory/4*3 {
				t.Errorf("the searches have not given back what they borrowed: %+v", stats)
			}
		})
	}
}

// agreeOverAndOver searches the index for some patterns, each many times in one call.
func (f *fixture) agreeOverAndOver(t *testing.T, distinct [][]byte, times int, m query.Match) {
	t.Helper()
	patterns := slices.Repeat(distinct, times)
	once := f.naiveLocate(distinct, m)
	var want []query.Hit
	counts := make([]int64, len(patterns))
	for i := range times {
		for _, h := range once {
			h.Pattern += i * len(distinct)
			want = append(want, h)
			counts[h.Pattern]++
		}
	}
	m.Via = query.ViaIndex
	sameHits(t, fmt.Sprintf("%+v", m), collect(t, f.LocateAll(t.Context(), patterns, m)), want)
	got, err := f.CountAll(t.Context(), patterns, m)
	check(t, err)
	if !slices.Equal(got, counts) {
		t.Fatalf("%+v: the counts differ from %v over and over", m, counts[:len(distinct)])
	}
}
