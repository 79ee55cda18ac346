package classic

import "github.com/ixstore/ixstore/rankselect"

// A sampledArray is a suffix array that keeps some values and walks to them
// from the other rows (section 5.2). It keeps every rate-th position, so that a
// walk is shorter than rate on any text, and both ends of each text, so that no
// walk crosses a separator.
type sampledArray struct {
	marks  *rankselect.Bits // the rows that are kept
	values *packed
	step   func(row int) int
	moves  int // what a step adds to the position: 1 for Psi, -1 for LF
}

func newSampledArray(s *source, rate int, step func(row int) int, moves int) *sampledArray {
	ends := make([]uint64, (s.n+63)/64)
	for _, start := range s.starts[:len(s.starts)-1] {
		ends[start>>6] |= 1 << (start & 63)
	}
	words := make([]uint64, len(ends))
	for row := range s.n {
		if p := s.sa.at(row); p%rate == 0 || row < s.c[1] || ends[p>>6]>>(p&63)&1 != 0 {
			words[row>>6] |= 1 << (row & 63)
		}
	}
	marks := rankselect.NewBits(words, s.n)
	values := newPacked(marks.Rank1(s.n), s.n-1)
	for row, kept := 0, 0; row < s.n; row++ {
		if marks.Get(row) {
			values.set(kept, s.sa.at(row))
			kept++
		}
	}
	return &sampledArray{marks, values, step, moves}
}

func (a *sampledArray) at(row int) int {
	moved := 0
	for ; !a.marks.Get(row); moved += a.moves {
		row = a.step(row)
	}
	return a.values.at(a.marks.Rank1(row)) - moved
}

func (a *sampledArray) size() int64 { return int64(a.marks.Size()) + a.values.size() }

// A sampledText reads the text backward from the BWT, starting at a sample of
// the inverse suffix array (equation 5.4).
type sampledText struct {
	*layout
	rate int
	rows *packed // of every rate-th position
	lf   func(row int) int
}

func newSampledText(s *source, rate int, tree *waveletTree) *sampledText {
	rows := newPacked((s.n+rate-1)/rate, s.n-1)
	for row := range s.n {
		if p := s.sa.at(row); p%rate == 0 {
			rows.set(p/rate, row)
		}
	}
	return &sampledText{s.layout, rate, rows, tree.lf(s.layout)}
}

func (t *sampledText) extract(dst []byte, from int) {
	// The separator after a text has that text's number as its row.
	row := t.textAt(from)
	position := int(t.starts[row+1]) - 1
	if sample := (from + len(dst) + t.rate - 1) / t.rate; sample*t.rate < position {
		row, position = t.rows.at(sample), sample*t.rate
	}
	for position > from {
		if row, position = t.lf(row), position-1; position < from+len(dst) {
			dst[position-from] = byte(t.first(row) - 1)
		}
	}
}

func (t *sampledText) size() int64 { return t.rows.size() }
