package sieve

import (
	"testing"

	"github.com/ixstore/ixstore/internal/test/oracle"
)

func TestIndexEqualsNaiveSearch(t *testing.T) {
	const letters = "ab\x61\xe1\xe2\n"
	finds := 0
	for seed := range uint64(2000) {
		r := oracle.Rand(seed)
		run := make([]Set, 1+r.IntN(12))
		for i := range run {
			for range 1 + r.IntN(5) {
				run[i].Add(letters[r.IntN(len(letters))])
			}
		}
		orHigh := r.IntN(4) == 0
		text := oracle.Text(r, letters[:2+r.IntN(5)], 300)
		s := New(run, orHigh)
		want := len(text)
		for from := len(text) - 1; from >= 0; from-- {
			fits := from+len(run) <= len(text)
			for i := 0; fits && i < len(run); i++ {
				fits = run[i].Has(text[from+i])
			}
			if fits || orHigh && text[from] > 127 {
				want = from
				finds++
			}
			got, plain := s.Index(text, from), s.indexPlainly(text, from)
			if got != want || plain != want {
				t.Fatalf("seed %d: from %d, got %d and plainly %d, want %d", seed, from, got, plain, want)
			}
		}
	}
	if finds == 0 {
		t.Fatal("no run was ever there")
	}
}
