package write

import (
	"cmp"
	"slices"
	"testing"

	"github.com/ixstore/ixstore/codec"
	"github.com/ixstore/ixstore/internal/test/oracle"
)

// The masks leave hashes that are all different, that share their first bytes, and that are often equal.
func TestSortNames(t *testing.T) {
	r := oracle.Rand(1)
	for _, mask := range []uint64{1<<64 - 1, 1<<20 - 1, 1<<63 | 3} {
		names := make(codec.Names, 30_000)
		for i := range names {
			names[i] = codec.Name{Hash: r.Uint64() & mask, Piece: r.Uint64()}
		}
		want := slices.SortedFunc(slices.Values(names), func(a, b codec.Name) int {
			return cmp.Or(cmp.Compare(a.Hash, b.Hash), cmp.Compare(a.Piece, b.Piece))
		})
		if SortNames(names); !slices.Equal(names, want) {
			t.Errorf("mask %x: the names are not sorted", mask)
		}
	}
}
