package near

import (
	"slices"
	"strconv"
)

// A wavefront aligns by furthest-reaching diagonals (Ukkonen 1985; Landau and
// Vishkin). Element [e][middle+d] is one more than the most pattern letters that
// e edits align with that many plus d text letters, or 0 if there is no such
// alignment. Elements with |d| > e stay 0.
type wavefront [MaxErrors + 1][2*middle + 1]int32

const middle = MaxErrors + 1

// next returns how many pattern letters diagonal d aligns by its e-th edit, before
// any further matches, or -1.
func (w *wavefront) next(e, d int) int {
	if e == 0 {
		return 0
	}
	last := w[e-1][middle+d-1 : middle+d+2]
	if max(last[0], last[1], last[2]) == 0 {
		return -1
	}
	return int(max(last[0]-1, last[1], last[2]))
}

// align returns the least distance between p and a prefix of text, and the length
// of the shortest prefix at that distance.
func (w *wavefront) align(p *Pattern, text []byte) (distance, length int, ok bool) {
	m := len(p.Letters)
	for e := 0; e <= p.Errors; e++ {
		for d := -e; d <= e; d++ {
			i := min(w.next(e, d), m, len(text)-d)
			if i < 0 || i+d < 0 {
				w[e][middle+d] = 0
				continue
			}
			i += p.agree(p.Letters[i:], text[i+d:])
			if w[e][middle+d] = int32(i + 1); i == m {
				return e, m + d, true
			}
		}
	}
	return 0, 0, false
}

// Cigar returns the alignment of p with the text of one of its hits, in the
// notation of SAM. It reports false if text is no such thing.
func (p *Pattern) Cigar(text []byte) (string, bool) {
	m := len(p.Letters)
	if !p.Edits {
		return strconv.Itoa(m) + "M", len(text) == m
	}
	var w wavefront
	e, length, ok := w.align(p, text)
	if !ok || length != len(text) {
		return "", false
	}
	// Going back from the end, follow matches as far as they go, which puts each
	// gap at its leftmost place. A cell is within e edits if it is not past the front.
	within := func(e, i, j int) bool { return i >= 0 && j >= 0 && max(j-i, i-j) <= e && i < int(w[e][middle+j-i]) }
	var ops []byte
	for i, j := m, length; i > 0 || j > 0; {
		op := byte('M')
		switch {
		case i > 0 && j > 0 && p.Classes.sets[p.Letters[i-1]].has(text[j-1]):
			i, j = i-1, j-1
		case within(e-1, i-1, j-1):
			e, i, j = e-1, i-1, j-1
		case within(e-1, i-1, j):
			op, e, i = 'I', e-1, i-1
		default:
			op, e, j = 'D', e-1, j-1
		}
		ops = append(ops, op)
	}
	slices.Reverse(ops)
	var cigar []byte
	for i, run := 0, 1; i < len(ops); i, run = i+1, run+1 {
		if i+1 == len(ops) || ops[i+1] != ops[i] {
			cigar, run = append(strconv.AppendInt(cigar, int64(run), 10), ops[i]), 0
		}
	}
	return string(cigar), true
}
