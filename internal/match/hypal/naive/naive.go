// Package naive finds motifs straight from their definition, for tests on short
// texts. It shares only the parser with the engine, and takes exponential time.
package naive

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/ixstore/ixstore/internal/match/hypal"
	"github.com/ixstore/ixstore/internal/match/hypal/syntax"
)

// Find returns the hits on one strand of one document of canonical letters, in
// forward coordinates, by start, end and structure.
func Find(expr string, opts hypal.Options, text []byte, reverse bool) ([]hypal.Match, error) {
	tree, err := syntax.Parse(expr)
	if err != nil {
		return nil, err
	}
	if reverse {
		text = ReverseComplement(text)
	}
	s := search{tree: tree, opts: opts, text: text}
	for start := range text {
		s.extend([]int{start})
	}
	longest := map[string]int{}
	for _, f := range s.foldings {
		for key, pairs := range s.outermost(f.cuts) {
			longest[key] = max(longest[key], pairs)
		}
	}
	var hits []hypal.Match
	for _, f := range s.foldings {
		keep := true
		for key, pairs := range s.outermost(f.cuts) {
			keep = keep && pairs == longest[key]
		}
		if reverse {
			f.Start, f.End = len(text)-f.End, len(text)-f.Start
		}
		if keep || opts.All {
			hits = append(hits, f.Match)
		}
	}
	slices.SortFunc(hits, func(a, b hypal.Match) int { return cmp.Or(hypal.Compare(a, b), a.Mispairs-b.Mispairs) })
	return slices.CompactFunc(hits, func(a, b hypal.Match) bool { return hypal.Compare(a, b) == 0 }), nil
}

// ReverseComplement returns the other strand of canonical letters.
func ReverseComplement(text []byte) []byte {
	out := make([]byte, len(text))
	for i, b := range text {
		if k := strings.IndexByte("ACGTRYKMBVDH", b); k >= 0 {
			b = "TGCAYRMKVBHD"[k]
		}
		out[len(text)-1-i] = b
	}
	return out
}

// In a folding, part i of the motif is text[cuts[i]:cuts[i+1]].
type folding struct {
	hypal.Match
	cuts []int
}

type search struct {
	tree     *syntax.Tree
	opts     hypal.Options
	text     []byte
	foldings []folding
}

// outermost describes, for each stem that no other encloses, all arms but that
// stem's outer ends. Foldings with equal descriptions differ by its growth.
func (s *search) outermost(cuts []int) map[string]int {
	keys := map[string]int{}
	for i := 0; i < len(s.tree.Arms); i = s.tree.Arms[i].Partner + 1 {
		c := slices.Clone(cuts)
		c[2*i+1], c[2*s.tree.Arms[i].Partner+2] = -1, -1
		keys[fmt.Sprint(c[1:len(c)-1])] = cuts[2*i+2] - cuts[2*i+1]
	}
	return keys
}

func (s *search) extend(cuts []int) {
	part, at := len(cuts)-1, cuts[len(cuts)-1]
	m, ok := s.fold(cuts)
	if !ok {
		return
	}
	if part == s.tree.Parts() {
		s.foldings = append(s.foldings, folding{m, slices.Clone(cuts)})
		return
	}
	n := s.tree.Gaps[part/2]
	if part%2 == 1 {
		n = s.tree.Arms[part/2].Pattern
	}
	for _, end := range ends(n, s.text, []int{at}) {
		s.extend(append(cuts, end))
	}
}

// fold checks the stems that cuts has closed.
func (s *search) fold(cuts []int) (hypal.Match, bool) {
	m := hypal.Match{Start: cuts[0], End: cuts[len(cuts)-1]}
	dots := bytes.Repeat([]byte("."), m.End-m.Start)
	for i, arm := range s.tree.Arms {
		if arm.Partner < i || 2*arm.Partner+2 >= len(cuts) {
			continue
		}
		from, n, to := cuts[2*i+1], cuts[2*i+2]-cuts[2*i+1], cuts[2*arm.Partner+2]
		if to-cuts[2*arm.Partner+1] != n {
			return m, false
		}
		for k := range n {
			x, y := from+k, to-1-k
			switch pair := string([]byte{s.text[x], s.text[y]}); {
			case strings.Contains("AT TA CG GC", pair), !s.opts.NoWobble && (pair == "GT" || pair == "TG"):
				dots[x-m.Start], dots[y-m.Start] = '(', ')'
			case k == 0, k == n-1, strings.Trim(pair, "ACGT") != "":
				return m, false
			default:
				m.Mispairs++
			}
		}
	}
	m.Structure = string(dots)
	return m, m.Mispairs <= s.opts.Mispairs
}

// ends returns where n can end if it starts at one of starts.
func ends(n *syntax.Node, text []byte, starts []int) []int {
	var out []int
	switch n.Op {
	case syntax.Letter:
		for _, at := range starts {
			if at < len(text) && syntax.BasesOf(text[at]) != 0 && syntax.BasesOf(text[at])|n.Bases == n.Bases {
				out = append(out, at+1)
			}
		}
	case syntax.Concat:
		for _, sub := range n.Sub {
			starts = ends(sub, text, starts)
		}
		return starts
	case syntax.Either:
		for _, sub := range n.Sub {
			out = append(out, ends(sub, text, starts)...)
		}
	case syntax.Repeat:
		for k := 0; k <= n.To; k++ {
			if k >= n.From {
				out = append(out, starts...)
			}
			starts = ends(n.Sub[0], text, starts)
		}
	case syntax.Insert:
		for _, at := range starts {
			for end := at + n.MinLen; end <= min(at+n.MaxLen, len(text)); end++ {
				if matchesWithout(n.Sub[0], text[at:end], n.To) {
					out = append(out, end)
				}
			}
		}
	}
	slices.Sort(out)
	return slices.Compact(out)
}

// matchesWithout reports whether n matches word less up to k of its letters.
func matchesWithout(n *syntax.Node, word []byte, k int) bool {
	if slices.Contains(ends(n, word, []int{0}), len(word)) {
		return true
	}
	for i := 0; i < len(word) && k > 0; i++ {
		if syntax.BasesOf(word[i]) != 0 && matchesWithout(n, slices.Concat(word[:i], word[i+1:]), k-1) {
			return true
		}
	}
	return false
}
