package classic

import (
	"bytes"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/ixstore/ixstore/internal/test/oracle"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// Figures 3.3 and 3.4, which count from 1.
func TestLCPIntervals(t *testing.T) {
	a := must(NewEnhancedSuffixArray(t.Context(), []byte("el_anele_lepanelen")))
	for row, want := range []int{-1, 0, 1, 0, 5, 0, 1, 2, 3, 1, 1, 0, 1, 2, 2, 0, 1, 4, 0, -1} {
		if got := a.LCP(int64(row)); got != want {
			t.Errorf("LCP(%d) = %d, want %d", row, got, want)
		}
	}
	var draw func(node Cursor) string
	draw = func(node Cursor) string {
		lo, hi := node.Rows()
		s := fmt.Sprintf("%d-[%d..%d]", node.Len(), lo+1, hi)
		for child := range a.Children(node) {
			if child.Count() > 1 {
				s += "(" + draw(child) + ")"
			}
		}
		return s
	}
	want := "0-[1..19](1-[2..3])(5-[4..5])(1-[6..11](2-[7..9](3-[8..9])))(1-[12..15](2-[13..15]))(1-[16..18](4-[17..18]))"
	if got := draw(a.Cursor()); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

// Figure 5.1, with the leaf of the separator.
func TestSuffixTree(t *testing.T) {
	a := must(NewEnhancedSuffixArray(t.Context(), []byte("ababc")))
	var draw func(node Cursor) string
	draw = func(node Cursor) string {
		if node.Count() == 1 {
			return fmt.Sprint(":", slices.Collect(node.Locate())[0].Start+1)
		}
		var edges []string
		for child := range a.Children(node) {
			edges = append(edges, string(child.Word()[node.Len():])+draw(child))
		}
		return "(" + strings.Join(edges, " ") + ")"
	}
	if got, want := draw(a.Cursor()), "(:6 ab(abc:1 c:3) b(abc:2 c:4) c:5)"; got != want {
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
		a := must(NewEnhancedSuffixArray(t.Context(), texts...))
		var walk func(node Cursor)
		walk = func(node Cursor) {
			word := node.Word()
			if node.Count() == 1 {
				got = append(got, string(word))
			} else if a.Cursor().Extend(Left, word...) != node {
				t.Fatalf("corpus %d: node %v spells %q, which is %v", i, node, word, a.Cursor().Extend(Left, word...))
			}
			for child := range a.Children(node) {
				walk(child)
			}
		}
		if walk(a.Cursor()); !slices.Equal(got, want) {
			t.Fatalf("corpus %d: the leaves are not the sorted suffixes", i)
		}
	}
}

// Example 5.2.
func TestAffixTree(t *testing.T) {
	a := must(NewAffixArray(t.Context(), []byte("ababc")))
	type step struct {
		side   Side
		letter byte
		word   string
	}
	for _, path := range [][]step{
		{{Right, 'b', "b"}, {Right, 'c', "bc"}, {Left, 'a', "abc"}},
		{{Left, 'b', "b"}, {Left, 'a', "ab"}, {Right, 'c', "abc"}},
	} {
		node := a.Cursor()
		for _, s := range path {
			edges := a.Successors(s.side, node)
			node = edges[slices.IndexFunc(edges, func(b Extension) bool { return b.Letter == s.letter })].Cursor
			if got := string(node.Word()); got != s.word {
				t.Fatalf("reached %q, want %q", got, s.word)
			}
		}
		if edges := a.Successors(Right, node); len(edges) != 0 || node.Count() != 1 {
			t.Errorf("abc has %d rows and the suffix successors %v", node.Count(), edges)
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
		a, want := must(NewAffixArray(t.Context(), texts...)), affixNodes(texts)
		got := map[string]bool{"": true}
		for queue := []Cursor{a.Cursor()}; len(queue) > 0; queue = queue[1:] {
			from := queue[0].Word()
			for _, side := range []Side{Left, Right} {
				for _, edge := range a.Successors(side, queue[0]) {
					to := edge.Cursor.Word()
					for n := len(from); n < len(to); n++ {
						part := to[:n]
						if side == Left {
							part = to[len(to)-n:]
						}
						if n == len(from) && !bytes.Equal(part, from) || n > len(from) && want[string(part)] {
							t.Fatalf("%q: the edge from %q to %q passes %q", texts, from, to, part)
						}
					}
					if a.Cursor().Extend(Left, to...) != edge.Cursor {
						t.Fatalf("%q: %q is %v, not %v", texts, to, a.Cursor().Extend(Left, to...), edge.Cursor)
					}
					if !got[string(to)] {
						got[string(to)] = true
						queue = append(queue, edge.Cursor)
					}
				}
			}
		}
		if !maps.Equal(got, want) {
			t.Fatalf("%q: nodes %v, want %v", texts, got, want)
		}
	}
}
