package sais

import (
	"context"
	"errors"
	"slices"
	"testing"

	"github.com/ixstore/ixstore/internal/test/oracle"
)

// verify checks sa in linear time: it is a permutation, and each suffix is less
// than the next by its first symbol or by the rank of its rest.
func verify[S uint8 | uint16](t *testing.T, text []S, sigma int) []int32 {
	t.Helper()
	sa := slices.Repeat([]int32{-7}, len(text))
	if err := Sort(t.Context(), text, sa, sigma); err != nil {
		t.Fatal(err)
	}
	rank := make([]int, len(text))
	for row, p := range sa {
		rank[p] = row + 1
	}
	if slices.Contains(rank, 0) {
		t.Fatalf("%v: %v is no permutation", text, sa)
	}
	for row := 1; row < len(sa); row++ {
		a, b := sa[row-1], sa[row]
		if text[a] > text[b] || text[a] == text[b] && (text[a] == 0 && a > b || text[a] != 0 && rank[a+1] > rank[b+1]) {
			t.Fatalf("%v: rows %d and %d are out of order", text[:min(len(text), 99)], row-1, row)
		}
	}
	return sa
}

// Figure 2.1 of the thesis, counted from 0.
func TestMississippi(t *testing.T) {
	got := verify(t, []byte("mississippi\x00"), 256)
	if want := []int32{11, 10, 7, 4, 1, 0, 9, 8, 6, 3, 5, 2}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestEveryTinyText(t *testing.T) {
	for n := range 9 {
		for code := range 1 << (2 * n) {
			text := make([]byte, n+1)
			for i := range n {
				text[i] = byte(code >> (2 * i) & 3)
			}
			verify(t, text, 4)
		}
	}
}

func TestRandomTexts(t *testing.T) {
	for seed := range uint64(300) {
		r := oracle.Rand(seed)
		letters := []string{"\x00", "\x00\x01", "\x00\x01\x02\x03", oracle.AllBytes()}[r.IntN(4)]
		var narrow []uint8
		var wide []uint16
		for range 1 + r.IntN(8) {
			for _, b := range oracle.Text(r, letters, 3000) {
				narrow, wide = append(narrow, b%255+1), append(wide, uint16(b)+1)
			}
			narrow, wide = append(narrow, 0), append(wide, 0)
		}
		verify(t, narrow, 256)
		verify(t, wide, 257)
	}
}

// These texts have so many different LMS substrings that the recursion has
// room for both of its tables, for one, or for none.
func TestWideRecursion(t *testing.T) {
	for _, zigzag := range []int{0, 50, 100} {
		r := oracle.Rand(1)
		text := make([]byte, 500_000)
		for i := range text {
			if text[i] = byte(1 + r.IntN(250)); i/1000%100 < zigzag {
				text[i] = text[i]/2 + 1 + byte(i%2*128)
			}
		}
		verify(t, slices.Concat(text, text[:400_000], []byte{0}), 256)
		verify(t, slices.Concat(text, text[:1000], []byte{0}), 256)
	}
}

func TestFibonacciText(t *testing.T) {
	a, b := []byte{1}, []byte{1, 2}
	for len(b) < 100_000 {
		a, b = b, slices.Concat(b, a)
	}
	verify(t, append(b, 0), 3)
}

func TestRefusals(t *testing.T) {
	if Sort(t.Context(), []byte("ab"), make([]int32, 2), 256) == nil {
		t.Error("sorted a text without a final separator")
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := Sort(ctx, []byte("banana\x00"), make([]int32, 7), 256); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v after cancelling", err)
	}
}

func TestFindLMSInBytesAgainstItsTwin(t *testing.T) {
	r := oracle.Rand(9)
	for round := range 200 {
		text, letters := make([]byte, 1100), 1+r.IntN(1<<r.IntN(9))
		for i, first := 0, r.IntN(256); i < len(text); i++ {
			text[i] = byte(first + r.IntN(letters))
		}
		var got, want lmsBlock
		start, isS := r.IntN(64), int32(round%2)
		n, gotS := findLMSInBytes(&got, text, start, start+len(got), isS)
		m, wantS := findLMS(&want, text, start, start+len(got), isS)
		if !slices.Equal(got[:n], want[:m]) || gotS != wantS {
			t.Fatalf("round %d: %v and %d, want %v and %d", round, got[:n], gotS, want[:m], wantS)
		}
	}
}
