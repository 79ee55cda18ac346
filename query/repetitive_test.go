package query_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"github.com/ixstore/ixstore/builder"
	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/seam"
	"github.com/ixstore/ixstore/internal/test/oracle"
	"github.com/ixstore/ixstore/query"
)

// repetitiveStore has 90 near-copies of a short text, so most pages of its BWTs hold runs, and some runs span
// pages. A few unrelated documents add plain pages. It may have been merged by interleaving, after a delete.
func repetitiveStore(t *testing.T, r *rand.Rand, a codec.Alphabet) *fixture {
	f := &fixture{alphabet: a, letters: lettersOf[a][r.IntN(len(lettersOf[a]))]}
	f.open(t, filepath.Join(t.TempDir(), "store"), 0, 1+r.IntN(3))
	opts := builder.Options{Alphabet: a, SampleRate: 1 << r.IntN(7), NoText: r.IntN(4) == 0}
	knobs := seam.Knobs{PageBits: uint8(6 + 2*r.IntN(3)), SortRows: 9000, HostBytes: 1 << 20}
	w, err := builder.NewWriter(t.Context(), f.store, seam.WithKnobs(opts, knobs))
	check(t, err)
	defer w.Close()
	letter := func() byte { return f.letters[r.IntN(len(f.letters))] }
	text := make([]byte, 120+r.IntN(60))
	for i := range text {
		text[i] = letter()
	}
	for i := range 90 {
		if text = bytes.Clone(text); i%15 == 0 {
			text[r.IntN(len(text))] = letter()
			f.add(t, w, fmt.Sprint("other", i), oracle.Text(r, f.letters[:1+len(f.letters)/2], 30))
		}
		f.add(t, w, fmt.Sprint("copy", i), text)
	}
	check(t, w.Delete(t.Context(), f.docs[7].name))
	f.docs = slices.Delete(f.docs, 7, 8)
	if check(t, w.Commit(t.Context())); r.IntN(3) > 0 {
		check(t, w.Compact(t.Context()))
	}
	check(t, f.Refresh())
	_, err = builder.Verify(t.Context(), f.store, builder.VerifyOptions{Deep: true})
	check(t, err)
	return f
}

func TestSearchesInARepetitiveCollection(t *testing.T) {
	t.Parallel()
	for seed := range uint64(12 * *effort) {
		r := oracle.Rand(seed)
		f := repetitiveStore(t, r, []codec.Alphabet{codec.DNA, codec.Bytes, codec.DNA, codec.Protein}[seed%4])
		for _, m := range []query.Match{{}, {Strand: f.strand(r)}, {Mismatches: 1}} {
			var patterns [][]byte
			for len(patterns) < 6 {
				if pattern := f.pattern(r, 40); len(pattern) > 5 {
					patterns = append(patterns, pattern)
				}
			}
			f.agree(t, r, patterns, m)
		}
	}
}

// Plain pages would take two bits for each base.
func TestCopiesShrinkTheBWTs(t *testing.T) {
	r := oracle.Rand(1)
	genome := make([]byte, 5000)
	for i := range genome {
		genome[i] = "ACGT"[r.IntN(4)]
	}
	for _, a := range []codec.Alphabet{codec.DNA, codec.Bytes} {
		f := storeOf(t, builder.Options{Alphabet: a}, slices.Repeat([]string{string(genome)}, 100)...)
		info := f.Info()
		i := slices.IndexFunc(info.Parts, func(p query.PartSize) bool { return p.Name == "bwt" })
		if size := info.Parts[i].Bytes; size > info.Symbols/4/10 {
			t.Errorf("%v: the BWT of %d letters takes %d bytes", a, info.Symbols, size)
		}
		f.agree(t, r, [][]byte{genome[70:90], genome[:12], genome[4990:]}, query.Match{})
	}
}
