package query_test

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/match/hypal/naive"
	"github.com/ixstore/ixstore/query"
)

// The oracles follow the definitions, and share no code with the searches.

var iupac = map[byte]string{
	'A': "A", 'C': "C", 'G': "G", 'T': "T", 'R': "AG", 'Y': "CT", 'S': "CG", 'W': "AT",
	'K': "GT", 'M': "AC", 'B': "CGT", 'D': "AGT", 'H': "ACT", 'V': "ACG", 'N': "ACGT",
}

func cost(m query.Match, pattern, text byte) int {
	lower := func(b byte) byte {
		if 'A' <= b && b <= 'Z' {
			return b + 'a' - 'A'
		}
		return b
	}
	if pattern == text || m.IgnoreCase && lower(pattern) == lower(text) ||
		m.IUPAC && iupac[text] != "" && strings.Trim(iupac[text], iupac[pattern]) == "" {
		return 0
	}
	return 1
}

// editDistances returns the distance of pattern from each prefix of text.
func editDistances(m query.Match, pattern, text []byte) []int {
	row := make([]int, len(text)+1)
	for j := range row {
		row[j] = j
	}
	for i, p := range pattern {
		diagonal := row[0]
		row[0] = i + 1
		for j, t := range text {
			diagonal, row[j+1] = row[j+1], min(diagonal+cost(m, p, t), row[j+1]+1, row[j]+1)
		}
	}
	return row
}

func naiveWord(m query.Match, pattern, text []byte) (hits []query.Hit) {
	for start := range text {
		distance, length := 0, len(pattern)
		if m.Edits > 0 {
			row := editDistances(m, pattern, text[start:min(start+len(pattern)+m.Edits, len(text))])
			distance = slices.Min(row)
			length = slices.Index(row, distance)
		} else if start+length > len(text) {
			break
		} else {
			for i := 0; i < length && distance <= m.Mismatches; i++ {
				distance += cost(m, pattern[i], text[start+i])
			}
		}
		if distance <= m.Mismatches+m.Edits {
			hits = append(hits, query.Hit{Start: int64(start), End: int64(start + length), Distance: distance})
		}
	}
	if m.Edits == 0 || m.All {
		return hits
	}
	return slices.DeleteFunc(slices.Clone(hits), func(h query.Hit) bool {
		return slices.ContainsFunc(hits, func(o query.Hit) bool {
			return o.Distance < h.Distance && max(o.Start-h.Start, h.Start-o.Start) <= int64(m.Edits)
		})
	})
}

func naiveRegex(m query.Match, expr string, text []byte, reverse bool) (hits []query.Hit) {
	if m.IgnoreCase {
		expr = "(?i)" + expr
	}
	if reverse {
		text = naive.ReverseComplement(text)
	}
	for _, at := range regexp.MustCompile(expr).FindAllIndex(text, -1) {
		if reverse {
			at[0], at[1] = len(text)-at[1], len(text)-at[0]
		}
		if at[0] < at[1] {
			hits = append(hits, query.Hit{Start: int64(at[0]), End: int64(at[1])})
		}
	}
	return hits
}

// naiveHits puts together what find returns for each pattern, document and strand.
func (f *fixture) naiveHits(patterns int, s query.Strand, find func(pattern int, text []byte, reverse bool) []query.Hit) (all []query.Hit) {
	for i := range patterns {
		for _, d := range f.docs {
			first := len(all)
			for _, reverse := range [][]bool{query.Forward: {false}, query.Reverse: {true}, query.Both: {false, true}}[s] {
				for _, h := range find(i, d.letters, reverse) {
					h.Pattern, h.Document, h.DocumentID, h.Reverse = i, d.name, d.id, reverse
					all = append(all, h)
				}
			}
			slices.SortStableFunc(all[first:], func(a, b query.Hit) int { return cmp.Or(cmp.Compare(a.Start, b.Start), cmp.Compare(a.End, b.End)) })
		}
	}
	return all
}

func (f *fixture) naiveLocate(patterns [][]byte, m query.Match) []query.Hit {
	return f.naiveHits(len(patterns), m.Strand, func(i int, text []byte, reverse bool) []query.Hit {
		if m.Regex {
			return naiveRegex(m, string(patterns[i]), text, reverse)
		}
		return naiveWord(m, onStrand(f.alphabet, patterns[i], reverse), text)
	})
}

func onStrand(a codec.Alphabet, pattern []byte, reverse bool) []byte {
	if pattern = fold(a, pattern); reverse {
		return naive.ReverseComplement(pattern)
	}
	return pattern
}
