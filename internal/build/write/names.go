package write

import (
	"cmp"
	"slices"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/mem"
)

// SortNames sorts by hash, and then by piece.
func SortNames(names codec.Names) { sortNamesFrom(names, 0) }

// sortNamesFrom sorts names whose hashes agree in their first bits. Hashes are spread evenly, so a radix
// sort in place is several times as fast as comparing.
func sortNamesFrom(names codec.Names, knownBits int) {
	const leastRadix = 64
	if len(names) < leastRadix || knownBits == 64 {
		slices.SortFunc(names, func(a, b codec.Name) int { return cmp.Or(cmp.Compare(a.Hash, b.Hash), cmp.Compare(a.Piece, b.Piece)) })
		return
	}
	digit := func(name codec.Name) uint8 { return uint8(name.Hash >> (56 - knownBits)) }
	var next, end [256]int
	for _, name := range names {
		end[digit(name)]++
	}
	for d := 1; d < len(end); d++ {
		next[d] = end[d-1]
		end[d] += end[d-1]
	}
	start := 0
	for d := range end {
		// Each exchange puts one name into its bucket.
		for next[d] < end[d] {
			to := &next[digit(names[next[d]])]
			names[next[d]], names[*to] = names[*to], names[next[d]]
			*to++
		}
		sortNamesFrom(names[start:end[d]], knownBits+8)
		start = end[d]
	}
}

// A tableWithNames is a [Table] that also feeds the stream of the names, once it has them all.
type tableWithNames struct {
	out    *Output
	table  *Table
	names  codec.Names
	pieces uint64 // so far
}

func newTableWithNames(out *Output) *tableWithNames {
	return &tableWithNames{out: out, table: out.Table()}
}

func (t *tableWithNames) add(p *codec.Piece) {
	t.table.Add(*p)
	if p.Offset == 0 {
		t.names = append(mem.Double(t.names, 1), codec.Name{Hash: codec.HashName(p.Name), Piece: t.pieces})
	}
	t.pieces++
}

func (t *tableWithNames) close() error { return cmp.Or(t.table.Close(), writeNames(t.out, t.names)) }

// writeNames sorts all names of a segment, and feeds their stream.
func writeNames(out *Output, names codec.Names) error {
	SortNames(names)
	stream := out.Names()
	for _, name := range names {
		stream.Add(name)
	}
	return stream.Close()
}
