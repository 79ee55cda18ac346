package sais

import (
	"slices"
	"testing"

	"github.com/ixstore/ixstore/internal/test/oracle"
)

// verify checks a suffix array in linear time: it is a permutation, and each suffix is less than
// the next by its first symbol or by the rank of its rest.
func verify(t *testing.T, text []int32, sigma, spare int) {
	t.Helper()
	sa := slices.Repeat([]int32{-7}, len(text))
	if err := Sort(t.Context(), text, sa, sigma, make([]int32, spare)); err != nil {
		t.Fatal(err)
	}
	rank := make([]int, len(text)+1)
	for row, p := range sa {
		rank[p] = row + 1
	}
	if slices.Contains(rank[:len(text)], 0) {
		t.Fatal("the rows are no permutation")
	}
	for row := 1; row < len(sa); row++ {
		if a, b := sa[row-1], sa[row]; text[a] > text[b] || text[a] == text[b] && rank[a+1] > rank[b+1] {
			t.Fatalf("%v: rows %d and %d are out of order", text[:min(len(text), 99)], row-1, row)
		}
	}
}

func TestEveryTinyText(t *testing.T) {
	for n := range 8 {
		for code := range 1 << (2 * n) {
			text := make([]int32, n)
			for i := range n {
				text[i] = int32(code >> (2 * i) & 3)
			}
			verify(t, text, 4, 0)
		}
	}
}

// The spare memory has room for both tables of a large alphabet, for one, or for none.
func TestLargeAlphabets(t *testing.T) {
	r := oracle.Rand(1)
	for _, sigma := range []int{100_000, wideAlphabet} {
		text := make([]int32, 250_000)
		for i := range text {
			text[i] = r.Int32N(int32(sigma))
		}
		for _, spare := range []int{2 * sigma, sigma, 0} {
			verify(t, slices.Concat(text, text[:200_000]), sigma, spare)
		}
	}
}
