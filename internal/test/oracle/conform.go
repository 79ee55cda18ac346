package oracle

import (
	"maps"
	"slices"
	"testing"

	"github.com/ixstore/ixstore/internal/bidi"
)

// Conform grows a batch of words by random left and right steps, and checks
// every count, list of extensions and position against a scan of the texts.
func Conform(t testing.TB, seed uint64, ix bidi.Index, texts [][]byte) {
	t.Helper()
	const batch, steps = 6, 24
	r := Rand(seed)
	words := make([][]byte, batch)
	intervals := slices.Repeat([]bidi.Interval{ix.Root()}, batch)
	for range steps {
		side := bidi.Side(r.IntN(2))
		branches, err := ix.Expand(side, intervals, nil)
		if err != nil {
			t.Fatalf("seed %d: Expand: %v", seed, err)
		}
		letters := make([]byte, batch)
		listed := make([]bidi.Interval, batch)
		for i, word := range words {
			want := neighbours(texts, word, side)
			if choice := slices.Sorted(maps.Keys(want)); len(choice) > 0 && r.IntN(12) > 0 {
				letters[i] = choice[r.IntN(len(choice))]
			} else {
				letters[i] = "ACGT\x00\xff"[r.IntN(6)]
			}
			got := map[byte]uint64{}
			for _, b := range branches {
				if int(b.From) == i {
					got[b.Letter] += b.Width
					if b.Letter == letters[i] {
						listed[i] = b.Interval
					}
				}
			}
			if !maps.Equal(got, want) {
				t.Fatalf("seed %d: extensions of %q on side %d are %v, want %v", seed, word, side, got, want)
			}
			if side == bidi.Left {
				words[i] = slices.Insert(word, 0, letters[i])
			} else {
				words[i] = append(word, letters[i])
			}
		}
		if err := ix.Extend(side, intervals, letters); err != nil {
			t.Fatalf("seed %d: Extend: %v", seed, err)
		}
		for i, iv := range intervals {
			if iv.Width > 0 && iv != listed[i] {
				t.Fatalf("seed %d: Extend gives %v for %q, and Expand %v", seed, iv, words[i], listed[i])
			}
			checkPositions(t, seed, ix, iv, texts, words[i])
			if iv.Width == 0 && r.IntN(2) == 0 {
				words[i], intervals[i] = nil, ix.Root()
			}
		}
	}
}

func neighbours(texts [][]byte, word []byte, side bidi.Side) map[byte]uint64 {
	counts := map[byte]uint64{}
	for _, text := range texts {
		for _, p := range Find(text, word) {
			if p--; side == bidi.Right {
				p += 1 + len(word)
			}
			if p >= 0 && p < len(text) {
				counts[text[p]]++
			}
		}
	}
	return counts
}

func checkPositions(t testing.TB, seed uint64, ix bidi.Index, iv bidi.Interval, texts [][]byte, word []byte) {
	t.Helper()
	var got, want []uint64
	start := 0
	for _, text := range texts {
		for _, p := range Find(text, word) {
			want = append(want, uint64(start+p))
		}
		start += len(text) + 1
	}
	for i := range iv.Width {
		got = append(got, iv.Lo+i)
	}
	if err := ix.Positions(got); err != nil {
		t.Fatalf("seed %d: Positions: %v", seed, err)
	}
	if slices.Sort(got); !slices.Equal(got, want) {
		t.Fatalf("seed %d: %q is at %v, want %v", seed, word, got, want)
	}
}
