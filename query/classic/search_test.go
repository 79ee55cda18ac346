package classic

import (
	"bytes"
	"cmp"
	"errors"
	"iter"
	"slices"
	"testing"

	"github.com/ixstore/ixstore/internal/test/oracle"
)

type counter interface {
	Count(pattern []byte) (int64, error)
}

type locator interface {
	Locate(pattern []byte) iter.Seq2[Hit, error]
}

func everyCounter(t *testing.T, texts [][]byte) map[string]counter {
	all := map[string]counter{
		"Manber-Myers": must(NewManberMyers(t.Context(), texts...)),
		"Psi search":   must(NewPsiSearch(t.Context(), texts...)),
	}
	for _, kind := range Kinds() {
		all[kind.String()] = build(t, kind, texts...)
	}
	return all
}

func naiveHits(texts [][]byte, pattern []byte) (hits []Hit) {
	for i, text := range texts {
		for _, start := range oracle.Find(text, pattern) {
			hits = append(hits, Hit{Text: i, Start: int64(start), End: int64(start + len(pattern))})
		}
	}
	return hits
}

func byPlace(a, b Hit) int { return cmp.Or(cmp.Compare(a.Text, b.Text), cmp.Compare(a.Start, b.Start)) }

func TestWholePatternSearches(t *testing.T) {
	for seed, texts := range corpora() {
		r, indexes := oracle.Rand(uint64(seed)), everyCounter(t, texts)
		for range 30 {
			pattern := oracle.Pattern(r, texts, "ACGT\x00", 1+r.IntN(40))
			want := naiveHits(texts, pattern)
			for name, ix := range indexes {
				if n := must(ix.Count(pattern)); n != int64(len(want)) {
					t.Fatalf("%s, corpus %d: %q has %d hits, want %d", name, seed, pattern, n, len(want))
				}
				if l, ok := ix.(locator); ok {
					var got []Hit
					for hit, err := range l.Locate(pattern) {
						got = append(got, must(hit, err))
					}
					if slices.SortFunc(got, byPlace); !slices.Equal(got, want) {
						t.Fatalf("%s, corpus %d: %q is at %v, want %v", name, seed, pattern, got, want)
					}
				}
			}
		}
	}
}

func TestEmptyPattern(t *testing.T) {
	for name, ix := range everyCounter(t, [][]byte{[]byte("abc")}) {
		if _, err := ix.Count(nil); !errors.Is(err, ErrEmptyPattern) {
			t.Errorf("%s: Count: %v", name, err)
		}
		if l, ok := ix.(locator); ok {
			var last error
			for _, err := range l.Locate(nil) {
				last = err
			}
			if !errors.Is(last, ErrEmptyPattern) {
				t.Errorf("%s: Locate: %v", name, last)
			}
		}
	}
}

func TestCursorWalks(t *testing.T) {
	for seed, texts := range corpora()[:24] {
		for _, kind := range Kinds() {
			r, root := oracle.Rand(uint64(seed)), build(t, kind, texts...).Cursor()
			c, word := root, []byte(nil)
			for range 12 {
				side := Side(r.IntN(2) == 1)
				extensions := c.Extensions(side)
				if len(extensions) == 0 {
					break
				}
				e := extensions[r.IntN(len(extensions))]
				if side == Right {
					word = append(word, e.Letter)
				} else {
					word = slices.Insert(word, 0, e.Letter)
				}
				if c = c.Extend(side, e.Letter); c != e.Cursor || c != root.Extend(side, word...) || !bytes.Equal(c.Word(), word) {
					t.Fatalf("%s, corpus %d: %q is %v and %v, and spells %q", kind, seed, word, c, e.Cursor, c.Word())
				}
				if got, want := slices.SortedFunc(c.Locate(), byPlace), naiveHits(texts, word); !slices.Equal(got, want) {
					t.Fatalf("%s, corpus %d: %q is at %v, want %v", kind, seed, word, got, want)
				}
			}
		}
	}
}

func TestAbsentAndForeignCursors(t *testing.T) {
	suffixes := must(NewEnhancedSuffixArray(t.Context(), []byte("ab")))
	affixes := must(NewAffixArray(t.Context(), []byte("mississippi")))
	absent := suffixes.Cursor().Extend(Right, 'b', 'a')
	if absent != (Cursor{}) || absent.Extend(Left, 'a') != absent || absent.Word() != nil ||
		absent.Extensions(Left) != nil || slices.Collect(absent.Locate()) != nil {
		t.Errorf("ba occurs in ab: %v", absent)
	}
	if slices.Collect(suffixes.Children(affixes.Cursor())) != nil || affixes.Successors(Left, suffixes.Cursor()) != nil {
		t.Error("a tree is walked from the cursor of another")
	}
}
