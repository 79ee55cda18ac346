package part

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/ixstore/ixstore/codec"
)

func TestADeadPageCountsAsItsRowsDo(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for _, pageBits := range []uint8{6, 10, 16} {
		layout := codec.Layout{Settings: codec.Settings{PageBits: pageBits}, Segment: codec.Segment{Dead: 2, Rows: 1 << 30}}
		perPage := layout.PageItems(codec.PartDead)
		for _, count := range []int{0, 50, 5000} {
			dead := roaring.BitmapOf(0, uint32(perPage-1))
			for range count {
				dead.Add(r.Uint32N(uint32(perPage)))
			}
			encoded, err := codec.EncodeDead(codec.Dead{Rows: dead})
			if err != nil {
				t.Fatal(err)
			}
			page, err := decodeDead(Context{Layout: layout}, encoded, 0)
			if err != nil {
				t.Fatal(err)
			}
			rows := dead.ToArray()
			for range 5000 {
				// Ranges near a dead row begin and end on both sides of a stretch's border.
				from := (uint64(rows[r.IntN(len(rows))]) + perPage - r.Uint64N(200)) % perPage
				to := min(from+r.Uint64N(200), perPage)
				first, _ := slices.BinarySearch(rows, uint32(from))
				end, _ := slices.BinarySearch(rows, uint32(to))
				if got := page.Count(from, to); got != uint64(end-first) {
					t.Fatalf("%d of %d rows are dead: [%d, %d) counts %d, want %d", len(rows), perPage, from, to, got, end-first)
				}
			}
		}
	}
}
