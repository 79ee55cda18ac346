package classic_test

import (
	"bytes"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/ixstore/ixstore/internal/oracle"
	"github.com/ixstore/ixstore/query/classic"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// Figures 3.3 and 3.4, which count from 1.
func TestLCPIntervals(t *testing.T) {
	a := must(classic.NewEnhancedSuffixArray(t.Context(), []byte("el_anele_lepanelen")))
	for row, want := range []int{-1, 0, 1, 0, 5, 0, 1, 2, 3, 1, 1, 0, 1, 2, 2, 0, 1, 4, 0, -1} {
		if got := a.LCP(uint64(row)); got != want {
			t.Errorf("LCP(%d) = %d, want %d", row, got, want)
		}
	}
	var draw func(node classic.Interval) string
	draw = func(node classic.Interval) string {
		s := fmt.Sprintf("%d-[%d..%d]", node.Aux, node.Lo+1, node.Lo+node.Width)
		for child := range a.Children(node) {
			if child.Width > 1 {
				s += "(" + draw(child) + ")"
			}
		}
		return s
	}
	want := "0-[1..19](1-[2..3])(5-[4..5])(1-[6..11](2-[7..9](3-[8..9])))(1-[12..15](2-[13..15]))(1-[16..18](4-[17..18]))"
	if got := draw(a.Root()); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

// Figure 5.1, with the leaf of the separator.
func TestSuffixTree(t *testing.T) {
	a := must(classic.NewEnhancedSuffixArray(t.Context(), []byte("ababc")))
	var draw func(node classic.Interval) string
	draw = func(node classic.Interval) string {
		if rows := []uint64{node.Lo}; node.Width == 1 {
			return fmt.Sprint(":", must(rows, a.Positions(rows))[0]+1)
		}
		var edges []string
		for child := range a.Children(node) {
			edges = append(edges, string(a.Word(child)[node.Aux:])+draw(child))
		}
		return "(" + strings.Join(edges, " ") + ")"
	}
	if got, want := draw(a.Root()), "(:6 ab(abc:1 c:3) b(abc:2 c:4) c:5)"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestSuffixTreeSpellsEverySuffixInOrder(t *testing.T) {
	for i, texts := range corpora()[1:] {
		var want, got []string
		for _, text := range texts {
			for p := range len(text) + 1 {
				want = append(want, string(text[p:]))
			}
		}
		slices.Sort(want)
		a := must(classic.NewEnhancedSuffixArray(t.Context(), texts...))
		var walk func(node classic.Interval)
		walk = func(node classic.Interval) {
			word := a.Word(node)
			if node.Width == 1 {
				got = append(got, string(word))
			} else if a.Find(word) != node {
				t.Fatalf("corpus %d: node %v spells %q, which is %v", i, node, word, a.Find(word))
			}
			for child := range a.Children(node) {
				walk(child)
			}
		}
		if walk(a.Root()); !slices.Equal(got, want) {
			t.Fatalf("corpus %d: the leaves are not the sorted suffixes", i)
		}
	}
}

// Example 5.2.
func TestAffixTree(t *testing.T) {
	a := must(classic.NewAffixArray(t.Context(), []byte("ababc")))
	type step struct {
		side   classic.Side
		letter byte
		word   string
	}
	for _, path := range [][]step{
		{{classic.Right, 'b', "b"}, {classic.Right, 'c', "bc"}, {classic.Left, 'a', "abc"}},
		{{classic.Left, 'b', "b"}, {classic.Left, 'a', "ab"}, {classic.Right, 'c', "abc"}},
	} {
		node := a.Root()
		for _, s := range path {
			edges := must(a.Successors(s.side, node))
			node = edges[slices.IndexFunc(edges, func(b classic.Branch) bool { return b.Letter == s.letter })].Interval
			if got := string(a.Word(node)); got != s.word {
				t.Fatalf("reached %q, want %q", got, s.word)
			}
		}
		if edges := must(a.Successors(classic.Right, node)); len(edges) != 0 || node.Width != 1 {
			t.Errorf("abc has %d rows and the suffix successors %v", node.Width, edges)
		}
	}
}

// affixNodes returns the words that branch on some side or touch an end.
func affixNodes(texts [][]byte) map[string]bool {
	nodes, around := map[string]bool{}, map[string][2]byte{}
	for _, text := range texts {
		for i := range len(text) + 1 {
			for j := i; j <= len(text); j++ {
				word := string(text[i:j])
				if i == 0 || j == len(text) {
					nodes[word] = true
				} else if seen, ok := around[word]; ok && seen != [2]byte{text[i-1], text[j]} {
					nodes[word] = true
				} else {
					around[word] = [2]byte{text[i-1], text[j]}
				}
			}
		}
	}
	return nodes
}

func TestAffixTreeAgainstItsDefinition(t *testing.T) {
	for seed := range uint64(200) {
		r := oracle.Rand(seed)
		texts := [][]byte{oracle.Text(r, "abc", 30), oracle.Text(r, "ab", 30)}[:1+seed%2]
		a, want := must(classic.NewAffixArray(t.Context(), texts...)), affixNodes(texts)
		got := map[string]bool{"": true}
		for queue := []classic.Interval{a.Root()}; len(queue) > 0; queue = queue[1:] {
			from := a.Word(queue[0])
			for _, side := range []classic.Side{classic.Left, classic.Right} {
				for _, edge := range must(a.Successors(side, queue[0])) {
					to := a.Word(edge.Interval)
					for n := len(from); n < len(to); n++ {
						part := to[:n]
						if side == classic.Left {
							part = to[len(to)-n:]
						}
						if n == len(from) && !bytes.Equal(part, from) || n > len(from) && want[string(part)] {
							t.Fatalf("%q: the edge from %q to %q passes %q", texts, from, to, part)
						}
					}
					if a.Find(to) != edge.Interval {
						t.Fatalf("%q: %q is %v, not %v", texts, to, a.Find(to), edge.Interval)
					}
					if !got[string(to)] {
						got[string(to)] = true
						queue = append(queue, edge.Interval)
					}
				}
			}
		}
		if !maps.Equal(got, want) {
			t.Fatalf("%q: nodes %v, want %v", texts, got, want)
		}
	}
}

func TestWholePatternSearches(t *testing.T) {
	for seed, texts := range corpora() {
		r := oracle.Rand(uint64(seed))
		manberMyers := must(classic.NewManberMyers(t.Context(), texts...))
		psi := must(classic.NewPsiSearch(t.Context(), texts...))
		ix := must(classic.SATextWavelet.Build(t.Context(), texts...))
		if manberMyers.Find(nil) != ix.Root() || psi.Find(nil) != ix.Root() {
			t.Fatalf("corpus %d: the empty word is not the root", seed)
		}
		for range 60 {
			pattern := oracle.Pattern(r, texts, "ACGT\x00", 1+r.IntN(40))
			found := manberMyers.Find(pattern)
			if psi.Find(pattern) != found || ix.Find(pattern) != found {
				t.Fatalf("corpus %d: %q is %v, %v and %v", seed, pattern, found, psi.Find(pattern), ix.Find(pattern))
			}
			var rows []uint64
			for i := range found.Width {
				rows = append(rows, found.Lo+i)
			}
			slices.Sort(must(rows, manberMyers.Positions(rows)))
			got := make([][]int, len(texts))
			for _, position := range rows {
				text, offset := manberMyers.Split(position)
				got[text] = append(got[text], int(offset))
			}
			for i, text := range texts {
				if want := oracle.Find(text, pattern); !slices.Equal(got[i], want) {
					t.Fatalf("corpus %d: %q is at %v in text %d, want %v", seed, pattern, got[i], i, want)
				}
			}
		}
	}
}
